#include "daemon/config/settings.h"

#include <libconfig.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "daemon/config/tidy.h"

static void convert(Setting *setting, const config_setting_t *from, Arena *arena)
{
    setting->line = config_setting_source_line(from);
    if (config_setting_name(from))
        setting->name = arena_copy_text(arena, config_setting_name(from));
    switch (config_setting_type(from)) {
    case CONFIG_TYPE_FLOAT:
        setting->kind = IS_NUMBER;
        setting->number = config_setting_get_float(from);
        break;
    case CONFIG_TYPE_BOOL:
        setting->kind = IS_SWITCH;
        setting->number = config_setting_get_bool(from);
        break;
    case CONFIG_TYPE_STRING:
        setting->kind = IS_TEXT;
        setting->text = arena_copy_text(arena, config_setting_get_string(from));
        break;
    default:
        setting->kind = config_setting_is_group(from) ? IS_GROUP : IS_LIST;
        setting->count = (unsigned)config_setting_length(from);
        setting->items = ARENA_NEW(arena, Setting, setting->count);
        for (unsigned i = 0; setting->items && i < setting->count; i++)
            convert(&setting->items[i], config_setting_get_elem(from, i), arena);
    }
}

static void report_syntax(const config_t *parsed, Report *report)
{
    const unsigned line = (unsigned)config_error_line(parsed);
    if (strstr(config_error_text(parsed), "duplicate"))
        report_error(report, line, "this setting is given twice; take one out");
    else
        report_error(report, line,
                     "%s; a setting is name = value; and the items of a list are parted by commas",
                     config_error_text(parsed));
}

const Setting *settings_parse(const char *text, Arena *arena, Report *report)
{
    const unsigned errors_before = report->errors;
    char *tidied = tidy(text, report);
    if (!tidied)
        return NULL;
    config_t parsed;
    config_init(&parsed);
    Setting *root = NULL;
    if (config_read_string(&parsed, tidied)) {
        root = ARENA_NEW(arena, Setting, 1);
        if (root)
            convert(root, config_root_setting(&parsed), arena);
    } else if (report->errors == errors_before) {
        report_syntax(&parsed, report);
    }
    config_destroy(&parsed);
    free(tidied);
    if (arena->status == ARENA_OK)
        return root;
    report_no_memory(report);
    return NULL;
}

bool settings_check_group(const Setting *group, const char *const *known, Report *report)
{
    if (group && group->kind != IS_GROUP)
        return report_error(report, group->line, "%s is where a group in { } belongs",
                            setting_kind_name(group));
    return !group || setting_check_names(group, known, report);
}

bool settings_whole_number(const Setting *given, unsigned min, unsigned max, unsigned *number,
                           Report *report)
{
    if (!given)
        return true;
    if (given->kind != IS_NUMBER || given->number != floor(given->number) || given->number < min ||
        given->number > max)
        return report_error(report, given->line,
                            "\"%s\" is a whole number, without quotes, from %u to the limit of %u",
                            given->name, min, max);
    *number = (unsigned)given->number;
    return true;
}

bool settings_check_version(const Setting *root, unsigned newest, Report *report)
{
    const Setting *given = setting_find(root, "version");
    unsigned version = 1;
    if (given && given->kind == IS_NUMBER && given->number > newest)
        return report_error(report, given->line,
                            "this file has format version %g, and this Weft reads up to %u; "
                            "upgrade Weft",
                            given->number, newest);
    return settings_whole_number(given, 1, newest, &version, report);
}
