#include "daemon/values/map.h"

#include <stdlib.h>
#include <string.h>

#include "daemon/config/settings.h"
#include "daemon/values/pattern.h"
#include "daemon/values/target.h"

// An address that ends in /all may be mapped, as it could be in release 0.1; the mapping then wins.
static bool check_address(const Store *store, const Setting *given, Report *report)
{
    Target target;
    Refusal refusal;
    if (given->kind != IS_TEXT || given->text[0] != '/' || is_pattern(given->text) ||
        strlen(given->text) > MAX_ADDRESS)
        return report_error(
            report, given->line,
            "\"address\" is what the controller sends, in quotes, such as \"/1/fader1\"");
    if (strncmp(given->text, "/weft/", 6) == 0 || strcmp(strrchr(given->text, '/'), "/z") == 0 ||
        (address_find(store, given->text, &target, &refusal) && !target.is_linked))
        return report_error(report, given->line,
                            "%s has a meaning already; give the control another address",
                            given->text);
    return true;
}

static bool read_axis(Axis *axis, const Store *store, const Setting *to, const Setting *range,
                      Report *report)
{
    Refusal refusal;
    if (to->kind != IS_TEXT)
        return report_error(report, to->line,
                            "\"to\" is an address in quotes, such as \"/tone/freq\"");
    if (!address_find(store, to->text, &axis->target, &refusal))
        return report_error(report, to->line, "cannot map to %s: %s", to->text, refusal.reason);
    const Value *value = axis->target.entry->value;
    if (target_why_fixed(&axis->target) && !(value->param->flags & READ_ONLY))
        return report_error(report, to->line, "cannot map to %s: %s", to->text,
                            target_why_fixed(&axis->target));
    if (target_span(&axis->target) > 1 &&
        (value->param->shape == LIST || value->param->shape == TABLE))
        return report_error(report, to->line, "%s is several numbers; map to one, such as %s/1",
                            to->text, to->text);

    axis->target.norm = false;
    axis->low = value->low;
    axis->high = value->high;
    if (range && !setting_to_range(range, &axis->low, &axis->high))
        return report_error(report, range->line,
                            "a range is two different numbers, such as [200, 8000]");
    return true;
}

static bool read_mapping(Mapping *mapping, const Store *store, const Setting *group, Arena *arena,
                         Report *report)
{
    static const char *const known[] = {"address", "to", "range", NULL};
    const Setting *address = setting_find(group, "address");
    const Setting *to = setting_find(group, "to");
    const Setting *range = setting_find(group, "range");
    if (!settings_check_group(group, known, report))
        return false;
    if (!address || !to || !setting_length(to))
        return report_error(report, group->line,
                            "a mapping is { address = \"/1/fader1\"; to = \"/tone/freq\"; }");
    if (!check_address(store, address, report))
        return false;
    const bool range_each = range && range->count && range->items[0].kind == IS_LIST;
    if (range_each && range->count != setting_length(to))
        return report_error(report, range->line,
                            "give one range for all of \"to\", or one for each");

    *mapping = (Mapping){address->text, address->line, ARENA_NEW(arena, Axis, setting_length(to)),
                         setting_length(to)};
    if (!mapping->axes)
        return report_no_memory(report);
    for (unsigned i = 0; i < mapping->axis_count; i++)
        if (!read_axis(&mapping->axes[i], store, setting_item(to, i),
                       range_each ? &range->items[i] : range, report))
            return false;
    return true;
}

static int compare_mappings(const void *a, const void *b)
{
    return strcmp(((const Mapping *)a)->address, ((const Mapping *)b)->address);
}

bool map_build(Map *map, const Setting *given, const Store *store, Arena *arena, Report *report)
{
    map->count = given ? setting_length(given) : 0;
    map->mappings = ARENA_NEW(arena, Mapping, map->count);
    if (!map->mappings)
        return report_no_memory(report);
    bool fine = true;
    for (unsigned i = 0; i < map->count; i++)
        fine &= read_mapping(&map->mappings[i], store, setting_item(given, i), arena, report);
    if (!fine)
        return false;

    qsort(map->mappings, map->count, sizeof(Mapping), compare_mappings);
    for (unsigned i = 1; i < map->count; i++)
        if (compare_mappings(&map->mappings[i - 1], &map->mappings[i]) == 0)
            fine = report_error(
                report, map->mappings[i].line,
                "%s is mapped on line %u too; to move several parameters, list them in \"to\"",
                map->mappings[i].address, map->mappings[i - 1].line);
    return fine;
}

const Mapping *map_find(const Map *map, const char *address)
{
    const Mapping key = {.address = address};
    return bsearch(&key, map->mappings, map->count, sizeof key, compare_mappings);
}

bool mapping_set(Store *store, const Mapping *mapping, const Message *message, bool *exact,
                 Refusal *refusal)
{
    if (message->count != mapping->axis_count && message->count != 1)
        return refuse(refusal, "it takes %u value%s from 0 to 1, not %u", mapping->axis_count,
                      mapping->axis_count == 1 ? "" : "s", message->count);
    for (unsigned i = 0; i < mapping->axis_count; i++) {
        const Axis *axis = &mapping->axes[i];
        double position = 0;
        if (!arg_to_number(&message->args[i % message->count], &position, refusal))
            return false;
        *exact &= position >= 0 && position <= 1;
        const Arg arg = number_arg('d', param_from_position(axis->target.entry->value->param,
                                                            axis->low, axis->high, position));
        if (!target_set(store, &axis->target, &(Message){message->address, &arg, 1, 0}, exact,
                        refusal))
            return false;
    }
    return true;
}

Arg mapping_get(const Mapping *mapping, unsigned axis)
{
    const Axis *at = &mapping->axes[axis];
    const Value *value = at->target.entry->value;
    return number_arg('f', param_to_position(value->param, at->low, at->high,
                                             value->numbers[target_place(&at->target, 0)]));
}
