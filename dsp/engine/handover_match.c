// Decides which modules keep their memory across a reload.
//
// A kept module feeds both graphs, and what it remembers was heard in the old one. That must never
// come out louder than either graph would have played it.
#include <string.h>

#include "dsp/engine/handover.h"

typedef struct {
    const Chain *old, *chain;
    bool same_ports;
    int twins[MAX_MODULES];   // see handover_match()
    bool is_new[MAX_MODULES]; // it has no twin, or other sources than its twin
    bool has_news_above[MAX_MODULES], has_news_below[MAX_MODULES];
} Matcher;

// Compares the † settings, or the live values.
static bool same_values(const Value *a, const Value *b, size_t count, bool live)
{
    for (const Value *end = a + count; a < end; a++, b++) {
        const bool counts = live ? param_is_live(a->param) : a->param->flags & STRUCTURAL;
        if (a->absent != b->absent || a->rows != b->rows || a->columns != b->columns ||
            (a->signals && memcmp(a->signals, b->signals, a->rows * sizeof(unsigned)) != 0))
            return false;
        if (a->param->type == GROUP) {
            if (!same_values(a->members, b->members, (size_t)a->rows * a->param->member_count,
                             live))
                return false;
        } else if (counts && memcmp(a->numbers, b->numbers, value_size(a) * sizeof(double)) != 0) {
            return false;
        }
    }
    return true;
}

static bool same_structure(const Module *old, const Module *module)
{
    if (old->type != module->type || old->loop_piece != module->loop_piece ||
        old->source_count != module->source_count)
        return false;
    for (unsigned i = 0; i < module->source_count; i++)
        if (!format_equal(old->sources[i].format, module->sources[i].format))
            return false;
    return same_values(old->values, module->values, module->type->param_count, false);
}

static bool is_retuned(const Module *old, const Module *module)
{
    return module_is_bypassed(old) != module_is_bypassed(module) ||
           !same_values(old->values, module->values, module->type->param_count, true);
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

static bool any_of(const bool *marks, const Module *module)
{
    bool any = false;
    for (const Source *source = module->sources; source < module->sources + module->source_count;
         source++)
        for (unsigned i = 0; !source->drives && i < source->format.channels; i++)
            any |= source->outlets[i].module != CHAIN_INPUT && marks[source->outlets[i].module];
    return any;
}

// Would sound that passed one module's old values be held up, and meet another's new ones?
static bool is_retuned_across_a_delay(const Chain *old, const Chain *chain)
{
    bool is_changed[MAX_MODULES] = {0};
    bool is_held_up[MAX_MODULES] = {0};
    for (unsigned i = 0; i < chain->module_count; i++) {
        const Module *module = &chain->modules[i];
        const bool retuned = is_retuned(&old->modules[i], module);
        const bool holds = module->latency || module->type->memory;
        is_held_up[i] = any_of(is_held_up, module) || (holds && any_of(is_changed, module));
        is_changed[i] = retuned || any_of(is_changed, module);
        if (retuned && is_held_up[i])
            return true;
    }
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
            twin && same_structure(twin, &chain->modules[i]) ? (int)twin->index : -1;
        all &= matcher->twins[i] == (int)i;
    }
    all = all && same_output(matcher);
    for (unsigned i = 0; all && i < chain->module_count; i++)
        all = same_sources(matcher, &matcher->old->modules[i], &chain->modules[i]);
    all = all && !is_retuned_across_a_delay(matcher->old, chain);
    for (unsigned i = 0; !all && i < chain->module_count; i++)
        if (matcher->twins[i] >= 0 &&
            is_retuned(&matcher->old->modules[matcher->twins[i]], &chain->modules[i]))
            matcher->twins[i] = -1;
}

// What comes round a loop is left out, or all of a loop would be both above and below itself.
static bool is_above(Outlet outlet, unsigned user)
{
    return outlet.module != CHAIN_INPUT && outlet.module < (int)user;
}

static void trace_down(Matcher *matcher, const Module *module)
{
    const int twin = matcher->twins[module->index];
    const bool is_new = twin < 0 || !same_sources(matcher, &matcher->old->modules[twin], module);
    bool above = false;
    for (unsigned s = 0; s < module->source_count; s++) {
        const Source *source = &module->sources[s];
        for (unsigned i = 0; i < source->format.channels; i++)
            above |= is_above(source->outlets[i], module->index) &&
                     matcher->has_news_above[source->outlets[i].module];
    }
    matcher->is_new[module->index] = is_new;
    matcher->has_news_above[module->index] = is_new || above;
}

static void mark_news_below(Matcher *matcher, const Source *source, unsigned user)
{
    for (unsigned i = 0; i < source->format.channels; i++)
        if (is_above(source->outlets[i], user))
            matcher->has_news_below[source->outlets[i].module] = true;
}

void handover_match(int *kept, const Chain *old, const Chain *chain, bool same_ports)
{
    Matcher matcher = {.old = old, .chain = chain, .same_ports = same_ports};
    const unsigned count = chain->module_count;
    find_twins(&matcher);
    for (unsigned i = 0; i < count; i++)
        trace_down(&matcher, &chain->modules[i]);
    if (!same_output(&matcher))
        mark_news_below(&matcher, &chain->output, count);
    for (unsigned i = count; i-- > 0;)
        for (unsigned s = 0;
             (matcher.is_new[i] || matcher.has_news_below[i]) && s < chain->modules[i].source_count;
             s++)
            mark_news_below(&matcher, &chain->modules[i].sources[s], i);

    // With changes on both sides, a volume control may have moved from after a delay to before it.
    // And the two graphs can run in step only if kept modules have the same order in both.
    const int *twins = matcher.twins;
    for (unsigned i = 0; i < count; i++) {
        kept[i] = matcher.has_news_above[i] && matcher.has_news_below[i] ? -1 : twins[i];
        for (unsigned k = 0; k < count && kept[i] >= 0; k++)
            if (twins[k] >= 0 && (k < i) != (twins[k] < twins[i]))
                kept[i] = -1;
    }
}
