// Decides which of a snapshot's values still apply to a chain.
#include <string.h>
#include <strings.h>

#include "daemon/saved/applier.h"
#include "daemon/saved/identity.h"
#include "daemon/saved/snapshot.h"

static Value *find_value(Value *values, unsigned count, const char *name)
{
    for (unsigned i = 0; i < count; i++)
        if (!values[i].absent && strcasecmp(values[i].param->name, name) == 0)
            return &values[i];
    return NULL;
}

// One number for all channels says the same as that number for each.
static bool is_edited(const Value *value, const Setting *configured)
{
    const Setting *now = value->given;
    const Setting *then = setting_find(configured, value->param->name);
    if (!now || !then || value->param->shape != EACH ||
        (setting_length(now) != 1 && setting_length(then) != 1))
        return !setting_equal(now, then);
    bool edited = false;
    for (unsigned i = 0; i < setting_length(now); i++)
        for (unsigned k = 0; k < setting_length(then); k++)
            edited |= !setting_equal(setting_item(now, i), setting_item(then, k));
    return edited;
}

// A saved value is stale if the configuration has since been edited to say something else for it.
// Coefficients are stale after any edit of their filter.
static bool is_stale(const Entry *entry, unsigned count, const Setting *configured)
{
    const Rules *rules = entry->value->param->rules;
    bool edited = configured && is_edited(entry->value, configured);
    for (unsigned i = 0; configured && rules && rules->is_derived && i < count; i++)
        edited |= is_edited(&entry->group[i], configured);
    return edited;
}

static void apply_group(Applier *applier, Module *module, Value *values, unsigned count,
                        const Setting *group);

// A band whose shape has been edited is another band.
static void apply_bands(Applier *applier, Module *module, const Value *list, const Setting *given)
{
    const Setting *matches[MAX_BANDS];
    identity_match_bands(matches, list, given);
    for (unsigned i = 0; i < setting_length(given); i++) {
        const Setting *group = setting_item(given, i);
        const Setting *configured = setting_find(group, "configured");
        unsigned row = 0;
        while (row < list->rows && matches[row] != group)
            row++;
        if (row == list->rows) {
            applier->found_stale = true;
            if (group->count > 1 || !setting_find(group, "identity"))
                report_warning(applier->report, group->line,
                               "module \"%s\" has %s number %u of \"%s\" now", module->name,
                               i < list->rows ? "another" : "no", i + 1, given->name);
        } else if (configured && is_edited(value_members(list, row), configured)) {
            applier->found_stale = true;
        } else {
            apply_group(applier, module, value_members(list, row), list->param->member_count,
                        group);
        }
    }
}

// These say what a saved group is for, and set nothing.
static bool is_label(const char *name, bool is_top)
{
    return strcasecmp(name, "configured") == 0 || strcasecmp(name, "identity") == 0 ||
           (is_top && (strcasecmp(name, "name") == 0 || strcasecmp(name, "type") == 0));
}

// 480 samples must not come back as 480 ms.
static bool is_in_another_unit(const Applier *applier, const Entry *entry, const Setting *group)
{
    const Value *unit = unit_of(entry->module);
    const Setting *saved = unit ? setting_find(group, unit->param->name) : NULL;
    if (!saved || entry->value->unit == entry->value->param->unit ||
        (saved->kind == IS_TEXT ? param_find_choice(unit->param, saved->text) : saved->number) ==
            number(unit))
        return false;
    report_warning(applier->report, saved->line, "%s is in %s now", entry->address,
                   entry->value->unit);
    return true;
}

static bool is_clipped_by_rate(const Entry *entry)
{
    return memcmp(entry_asked(entry), entry->value->numbers, entry_bytes(entry)) != 0;
}

// Goes in the order of the table, where a shape comes before its coefficients. Half of a filter
// would be another filter, so it is taken whole or not at all.
static void apply_values(Applier *applier, Module *module, Value *values, unsigned count,
                         const Setting *group)
{
    const double *mark = store_mark_group(applier->store, module->index, values, &applier->arena);
    const Entry *ruled = NULL;
    bool is_whole = true;
    for (Entry *entry = store_first(applier->store, module->index);
         mark && entry < store_end(applier->store, module->index); entry++) {
        const Param *param = entry->value->param;
        const Setting *given = entry_is_in(entry, values) ? setting_find(group, param->name) : NULL;
        if (!given || entry->value == unit_of(module))
            continue;
        if (is_stale(entry, count, setting_find(group, "configured")) ||
            is_in_another_unit(applier, entry, group)) {
            applier->found_stale = true;
            continue;
        }
        is_whole &= applier_write(applier, entry, given) || !param->rules;
        ruled = param->rules && param->rules->why_wrong ? entry : ruled;
    }
    const char *wrong = ruled ? ruled->value->param->rules->why_wrong(values) : NULL;
    // Such as a crossover with two edges above half of the sample rate, which clip to the same one.
    const bool waits = wrong && is_whole && applier->may_wait && is_clipped_by_rate(ruled);
    applier->waiting += waits;
    if (waits)
        report_warning(applier->report, group->line,
                       "%s: too high for this sample rate (%s); the configured values "
                       "play until the rate is higher",
                       ruled->address, wrong);
    else if (wrong)
        report_warning(applier->report, group->line, "%s: %s", ruled->address, wrong);
    if (wrong || !is_whole)
        store_undo_group(applier->store, module->index, values, mark, waits);
}

static void apply_group(Applier *applier, Module *module, Value *values, unsigned count,
                        const Setting *group)
{
    const bool is_top = values == module->values;
    if (group->kind != IS_GROUP) {
        report_warning(applier->report, group->line,
                       "module \"%s\": %s is where a group in { } belongs", module->name,
                       setting_kind_name(group));
        return;
    }
    apply_values(applier, module, values, count, group);
    for (const Setting *given = group->items; given < group->items + group->count; given++) {
        const Value *value = find_value(values, count, given->name);
        if (setting_find(group, given->name) != given)
            report_warning(applier->report, given->line, "\"%s\" is given twice; take one out",
                           given->name);
        else if (value && value->param->type == GROUP)
            apply_bands(applier, module, value, given);
        else if (!value && !is_label(given->name, is_top) &&
                 !(is_top && find_value(module->common, COMMON_COUNT, given->name)))
            report_warning(applier->report, given->line, "module \"%s\" has no \"%s\"",
                           module->name, given->name);
    }
}

// The module's EQ file has changed, so its saved values are stale. A saved gain below the
// configured one still applies: it may be somebody's volume control.
static void apply_cut_only(Applier *applier, Module *module, const Setting *group)
{
    const Value *gain = module_value_for(module, PURPOSE_VOLUME);
    const Setting *saved = gain ? setting_find(group, gain->param->name) : NULL;
    Setting cut = saved ? *saved : (Setting){0};
    applier->found_stale = true;
    report_warning(applier->report, group->line, "module \"%s\" has other filters in its file now",
                   module->name);
    if (saved && saved->kind == IS_NUMBER && saved->number < number(gain))
        apply_group(applier, module, module->values, module->type->param_count,
                    &(Setting){.kind = IS_GROUP, .items = &cut, .count = 1});
}

static void apply_module(Applier *applier, const Setting *group)
{
    const Setting *type = setting_find(group, "type");
    const Setting *name = setting_find(group, "name") ? setting_find(group, "name") : type;
    Module *module =
        name && name->kind == IS_TEXT ? chain_find(applier->store->chain, name->text) : NULL;
    if (!module)
        report_warning(applier->report, group->line, "the chain has no module \"%s\"",
                       name && name->kind == IS_TEXT ? name->text : "");
    else if (type && (type->kind != IS_TEXT || strcasecmp(type->text, module->type->name) != 0))
        report_warning(applier->report, group->line, "module \"%s\" is of another type now: %s",
                       module->name, module->type->name);
    else if (bands_of(module) && identity_differs(group, identity_of_file(module)))
        apply_cut_only(applier, module, group);
    else
        apply_group(applier, module, module->values, module->type->param_count, group);
}

static void apply_all(Applier *applier, const Setting *snapshot)
{
    const Setting *modules = setting_find(snapshot, "modules");
    applier->store->restoring = true;
    for (unsigned i = 0; i < modules->count; i++)
        apply_module(applier, &modules->items[i]);
    if (applier->arena.status != ARENA_OK)
        report_no_memory(applier->report);
    arena_free(&applier->arena);
}

void snapshot_apply(Store *store, const Setting *snapshot, const char *address, Report *report)
{
    apply_all(&(Applier){.store = store, .address = address, .report = report}, snapshot);
}

Restored snapshot_restore(Store *store, const Setting *changes, Report *report)
{
    Applier applier = {.store = store, .address = "", .report = report, .may_wait = true};
    const unsigned remarks_before = report->count + report->left_out;
    apply_all(&applier, changes);
    store_commit(store);
    const unsigned warnings = report->count + report->left_out - remarks_before;
    return (Restored){.found_stale = applier.found_stale,
                      .found_unused = warnings > applier.waiting};
}
