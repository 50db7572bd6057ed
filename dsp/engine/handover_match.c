// Decides which modules keep their memory across a reload.
//
// A kept module feeds both graphs, and what it remembers was heard in the old one. That must never
// come out louder than either graph would have played it.
#include <string.h>

#include "dsp/chain/reach.h"
#include "dsp/engine/handover.h"

static const double SLIGHT_DB = 3;

typedef struct {
    const Chain *old, *chain;
    bool same_ports;
    int twins[MAX_MODULES];   // see handover_match()
    bool is_new[MAX_MODULES]; // it has no twin, or other sources than its twin
    Feeders reach;
} Matcher;

static bool is_retuned(const Module *old, const Module *module)
{
    return module_is_bypassed(old) != module_is_bypassed(module) ||
           !module_same_values(old, module);
}

static bool same_source(const Matcher *matcher, const Source *old, const Source *source)
{
    bool same = old->format.channels == source->format.channels;
    for (unsigned i = 0; same && i < source->format.channels; i++) {
        const Outlet was = old->outlets[i];
        const Outlet is = source->outlets[i];
        same = was.channel == is.channel &&
               (was.module == CHAIN_INPUT) == (is.module == CHAIN_INPUT) &&
               (is.module == CHAIN_INPUT || matcher->twins[is.module] == was.module);
    }
    return same;
}

static bool same_sources(const Matcher *matcher, const Module *old, const Module *module)
{
    bool same = true;
    for (unsigned i = 0; i < module->source_count; i++)
        same = same && same_source(matcher, &old->sources[i], &module->sources[i]);
    return same;
}

static bool same_output(const Matcher *matcher)
{
    return matcher->same_ports &&
           same_source(matcher, &matcher->old->output, &matcher->chain->output);
}

enum { LOUDER = 1, QUIETER = 2 };

// Which ways the new values may move the level. Only those in dB tell.
static unsigned drift_of(const Value *old, const Value *values, size_t count)
{
    unsigned drift = 0;
    for (const Value *value = values; value < values + count; value++, old++) {
        const Param *param = value->param;
        if (param->type == GROUP)
            drift |=
                drift_of(old->members, value->members, (size_t)value->rows * param->member_count);
        for (size_t i = 0; param->type != GROUP && param_is_live(param) && i < value_size(value);
             i++) {
            const double rise = value->numbers[i] - old->numbers[i];
            if (param->unit && strcmp(param->unit, "dB") == 0)
                drift |= (rise > SLIGHT_DB ? LOUDER : 0) | (rise < -SLIGHT_DB ? QUIETER : 0);
            else if (rise != 0)
                drift |= LOUDER | QUIETER;
        }
    }
    return drift;
}

// Ramps in two modules do not keep in step: one may be slower, or the sound be held up between
// them. So a cut that moves from one to the other would be in neither for a while.
static bool has_opposite_changes(const Matcher *matcher)
{
    const unsigned count = matcher->chain->module_count;
    unsigned drifts[MAX_MODULES];
    for (unsigned i = 0; i < count; i++) {
        const Module *old = &matcher->old->modules[i];
        const Module *module = &matcher->chain->modules[i];
        drifts[i] = module_is_bypassed(old) != module_is_bypassed(module)
                        ? LOUDER | QUIETER
                        : drift_of(old->values, module->values, module->type->param_count);
    }
    for (unsigned a = 0; a < count; a++)
        for (unsigned b = 0; drifts[a] & LOUDER && b < count; b++)
            if (a != b && drifts[b] & QUIETER &&
                (reaches(&matcher->reach, a, b) || reaches(&matcher->reach, b, a)))
                return true;
    return false;
}

// If only values differ they are ramped to, like any change. Beside other changes, of wiring too,
// they belong to the new graph: a gain that is raised to make up for a new cut must not reach the
// old one.
static void find_twins(Matcher *matcher)
{
    const Chain *chain = matcher->chain;
    bool all = chain->module_count == matcher->old->module_count;
    for (unsigned i = 0; i < chain->module_count; i++) {
        const Module *twin = chain_find(matcher->old, chain->modules[i].name);
        matcher->twins[i] =
            twin && module_same_structure(twin, &chain->modules[i]) ? (int)twin->index : -1;
        all &= matcher->twins[i] == (int)i;
    }
    all = all && same_output(matcher);
    for (unsigned i = 0; all && i < chain->module_count; i++)
        all = same_sources(matcher, &matcher->old->modules[i], &chain->modules[i]);
    all = all && !has_opposite_changes(matcher);
    for (unsigned i = 0; !all && i < chain->module_count; i++)
        if (matcher->twins[i] >= 0 &&
            is_retuned(&matcher->old->modules[matcher->twins[i]], &chain->modules[i]))
            matcher->twins[i] = -1;
}

// Within a loop the order of the file decides, or all of it would be both above and below itself.
static bool is_above(const Matcher *matcher, unsigned a, unsigned b)
{
    return reaches(&matcher->reach, a, b) && (a < b || !reaches(&matcher->reach, b, a));
}

static bool has_news_on_both_sides(const Matcher *matcher, unsigned module, bool output_is_new)
{
    const unsigned count = matcher->chain->module_count;
    bool above = matcher->is_new[module];
    bool below = output_is_new && reaches(&matcher->reach, module, count);
    for (unsigned i = 0; i < count; i++) {
        above |= matcher->is_new[i] && is_above(matcher, i, module);
        below |= matcher->is_new[i] && is_above(matcher, module, i);
    }
    return above && below;
}

void handover_match(int *kept, const Chain *old, const Chain *chain, bool same_ports)
{
    Matcher matcher = {.old = old, .chain = chain, .same_ports = same_ports};
    const unsigned count = chain->module_count;
    const int *twins = matcher.twins;
    reach_trace(&matcher.reach, chain);
    find_twins(&matcher);
    for (unsigned i = 0; i < count; i++)
        matcher.is_new[i] =
            twins[i] < 0 || !same_sources(&matcher, &old->modules[twins[i]], &chain->modules[i]);
    const bool output_is_new = !same_output(&matcher);

    // With changes on both sides, a volume control may have moved from after a delay to before it.
    // And the two graphs can run in step only if kept modules have the same order in both.
    for (unsigned i = 0; i < count; i++) {
        kept[i] = has_news_on_both_sides(&matcher, i, output_is_new) ? -1 : twins[i];
        for (unsigned k = 0; k < count && kept[i] >= 0; k++)
            if (twins[k] >= 0 && (k < i) != (twins[k] < twins[i]))
                kept[i] = -1;
    }
}
