#include "dsp/base/setting.h"

#include <string.h>
#include <strings.h>

#include "dsp/base/hint.h"

const Setting *setting_find(const Setting *group, const char *name)
{
    for (unsigned i = 0; group && group->kind == IS_GROUP && i < group->count; i++)
        if (strcasecmp(group->items[i].name, name) == 0)
            return &group->items[i];
    return NULL;
}

bool setting_check_names(const Setting *group, const char *const *known, Report *report)
{
    bool fine = true;
    for (const Setting *given = group->items; given < group->items + group->count; given++) {
        const char *const *name = known;
        while (*name && strcasecmp(*name, given->name) != 0)
            name++;
        if (!*name) {
            Hint hint = {.word = given->name};
            hint_offer_all(&hint, known);
            fine = report_error(report, given->line, "no setting \"%s\"; %s", given->name,
                                hint_text(&hint));
        } else if (setting_find(group, *name) != given) {
            fine = report_error(report, given->line, "\"%s\" is given twice; take one out", *name);
        }
    }
    return fine;
}

bool setting_equal(const Setting *a, const Setting *b)
{
    if (!a || !b)
        return a == b;
    bool equal = a->kind == b->kind && a->number == b->number && a->count == b->count &&
                 a->checksum == b->checksum &&
                 (a->kind != IS_TEXT || strcasecmp(a->text, b->text) == 0);
    for (unsigned i = 0; equal && i < a->count; i++)
        equal = setting_equal(&a->items[i], a->kind == IS_GROUP ? setting_find(b, a->items[i].name)
                                                                : &b->items[i]);
    return equal;
}

bool setting_to_range(const Setting *setting, double *low, double *high)
{
    const Setting *ends = setting->items;
    if (setting->kind != IS_LIST || setting->count != 2 || ends[0].kind != IS_NUMBER ||
        ends[1].kind != IS_NUMBER || ends[0].number == ends[1].number)
        return false;
    *low = ends[0].number;
    *high = ends[1].number;
    return true;
}

const char *setting_kind_name(const Setting *setting)
{
    static const char *const names[] = {
        [IS_NUMBER] = "a number", [IS_SWITCH] = "true or false", [IS_TEXT] = "text in quotes",
        [IS_LIST] = "a list",     [IS_GROUP] = "a group in { }",
    };
    return names[setting->kind];
}

bool is_plain_name(const char *text)
{
    const size_t length =
        strspn(text, "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-");
    return length > 0 && length <= MAX_NAME && !text[length];
}
