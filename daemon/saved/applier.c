#include "daemon/saved/applier.h"

#include "daemon/values/target.h"
#include "dsp/base/maths.h"

// Channels that remain keep their values, and new ones take the last: a volume that fell back to
// its default could be far louder.
static unsigned count_to_apply(const Applier *applier, const Target *target, const Setting *given)
{
    const ParamShape shape = target->entry->value->param->shape;
    const unsigned saved = setting_length(given);
    const unsigned count = (unsigned)target_count(target);
    if ((shape != EACH && shape != LIST_OF_EACH) || saved <= 1 || saved == count)
        return saved;
    report_warning(applier->report, given->line, "%s has %u values now, not %u",
                   target_address(target).text, count, saved);
    return count;
}

static bool to_args(Arg *args, unsigned count, const Setting *given, Refusal *refusal)
{
    for (unsigned i = 0; i < count; i++) {
        const Setting *item = setting_item(given, smaller(i, setting_length(given) - 1));
        if (item->kind == IS_LIST || item->kind == IS_GROUP)
            return refuse(refusal, "a value belongs here, not %s", setting_kind_name(item));
        args[i] = item->kind == IS_TEXT ? text_arg(item->text) : number_arg('d', item->number);
    }
    return count || refuse(refusal, "the list is empty; fill it in");
}

// A number that is out of range only at this sample rate is kept, so it does not count.
static bool is_any_clipped(const Entry *entry, const Arg *args, unsigned count)
{
    for (unsigned i = 0; i < count; i++)
        if (args[i].type != 's' && entry_fit(entry, args[i].number) != args[i].number)
            return true;
    return false;
}

static bool write_row(Applier *applier, const Target *target, const Setting *given)
{
    const unsigned count = count_to_apply(applier, target, given);
    Arg *args = ARENA_NEW(&applier->arena, Arg, count);
    if (!args || (!count && target->row)) // a tap that a signal drove
        return true;

    Refusal refusal;
    const bool fits =
        to_args(args, count, given, &refusal) &&
        target_set(applier->store, target, &(Message){applier->address, args, count, 0},
                   &(bool){true}, &refusal);
    if (!fits || is_any_clipped(target->entry, args, count))
        report_warning(applier->report, given->line, "%s: %s", target_address(target).text,
                       fits ? "clipped to its range" : refusal.reason);
    return fits;
}

bool applier_write(Applier *applier, Entry *entry, const Setting *given)
{
    const Value *value = entry->value;
    const bool by_rows = value_has_rows(value) && given->count && given->kind == IS_LIST &&
                         (value->param->shape == LIST_OF_EACH || given->items[0].kind == IS_LIST);
    bool fits = by_rows || write_row(applier, &(Target){.entry = entry}, given);
    for (unsigned row = 0; by_rows && row < given->count && row < value->rows; row++)
        fits &= write_row(applier, &(Target){.entry = entry, .row = row + 1}, &given->items[row]);
    if (by_rows && given->count > value->rows)
        report_warning(applier->report, given->line, "%s has only %u rows now", entry->address,
                       value->rows);
    return fits;
}
