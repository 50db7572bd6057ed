#include "dsp/change/match.h"

#include "dsp/base/maths.h"

static bool same_source(const Match *matches, const Source *old, const Source *source)
{
    bool same = old->format.channels == source->format.channels;
    for (unsigned i = 0; same && i < source->format.channels; i++) {
        const Outlet was = old->outlets[i];
        const Outlet is = source->outlets[i];
        same = was.channel == is.channel &&
               (was.module == CHAIN_INPUT) == (is.module == CHAIN_INPUT) &&
               (is.module == CHAIN_INPUT || matches[is.module].twin == was.module);
    }
    return same;
}

static bool same_sources(const Match *matches, const Chain *old, const Module *module)
{
    const int twin = matches[module->index].twin;
    bool same = twin != NO_MODULE;
    for (unsigned i = 0; same && i < module->source_count; i++)
        same = same_source(matches, &old->modules[twin].sources[i], &module->sources[i]);
    return same;
}

static bool same_output(const Match *matches, const Chain *old, const Chain *chain,
                        const ChannelMap *map)
{
    bool same = same_source(matches, &old->output, &chain->output);
    for (unsigned i = 0; i < old->inputs; i++)
        same &= map->inputs[i] == i;
    for (unsigned i = 0; i < old->output.format.channels; i++)
        same &= map->outputs[i] == i;
    return same;
}

bool match_twins(Match *matches, const Chain *old, const Chain *chain, const ChannelMap *map)
{
    bool is_same = chain->module_count == old->module_count;
    for (unsigned i = 0; i < chain->module_count; i++) {
        const Module *module = &chain->modules[i];
        const Module *twin = old == chain ? module : chain_find(old, module->name);
        matches[i] = (Match){
            twin && module_same_structure(twin, module) ? (int)twin->index : NO_MODULE, false};
        is_same &= matches[i].twin == (int)i;
    }
    for (unsigned i = 0; is_same && i < chain->module_count; i++)
        is_same = same_sources(matches, old, &chain->modules[i]);
    return is_same && same_output(matches, old, chain, map);
}

typedef struct {
    const Paths *paths;
    bool is_changed[MAX_MODULES]; // it is new, or has other values or sources than its twin
    bool holds_loud_sound[MAX_MODULES];
    bool is_output_changed;
} Changes;

// Within a loop the order of the file decides, or all of it would be both above and below itself.
static bool is_above(const Paths *paths, unsigned a, unsigned b)
{
    return reaches(paths->reach, a, b) && (a < b || !reaches(paths->reach, b, a));
}

static bool has_change_above(const Changes *changes, unsigned module)
{
    bool any = changes->is_changed[module] || changes->holds_loud_sound[module];
    for (unsigned i = 0; !any && i < changes->paths->chain->module_count; i++)
        any = changes->is_changed[i] && is_above(changes->paths, i, module);
    return any;
}

static bool has_change_below(const Changes *changes, unsigned module)
{
    const unsigned count = changes->paths->chain->module_count;
    bool any = changes->is_output_changed && reaches(changes->paths->reach, module, count);
    for (unsigned i = 0; !any && i < count; i++)
        any = changes->is_changed[i] && is_above(changes->paths, module, i);
    return any;
}

// With changes on both sides, a volume control may have moved from below a delay to above it. And
// where paths meet, the crossfades and trims of each would arrive out of step.
static bool may_play_on(const Changes *changes, unsigned module)
{
    const Paths *paths = changes->paths;
    const bool has_merge =
        paths->merges_below[module] || paths_meet_in(&paths->chain->modules[module]);
    return !has_change_above(changes, module) ||
           (!has_change_below(changes, module) && (!has_merge || paths_is_in_loop(paths, module)));
}

// The two graphs can run in step only if the kept modules have the same order in both.
static bool has_changed_places(const Match *matches, unsigned count, unsigned module)
{
    for (unsigned i = 0; i < count; i++)
        if (matches[i].twin != NO_MODULE &&
            (i < module) != (matches[i].twin < matches[module].twin))
            return true;
    return false;
}

void match_kept(Match *matches, const TransitionPlan *plan, const Timeline *old,
                const Timeline *fresh, const Past *pasts)
{
    const Chain *chain = fresh->chain;
    const Trims trims = plan->abandoned ? plan->abandoned->trims : (Trims){0};
    Changes changes = {&fresh->paths,
                       .is_output_changed = !same_output(matches, old->chain, chain, plan->map) ||
                                            trims_lower(trims, NO_MODULE)};
    for (unsigned i = 0; i < chain->module_count; i++) {
        const Module *module = &chain->modules[i];
        const int twin = matches[i].twin;
        matches[i].is_kept =
            twin != NO_MODULE &&
            (!pasts[twin].is_unsettled || paths_is_in_loop(&fresh->paths, i)) &&
            tuning_equal(module, timeline_sent(old, (unsigned)twin), timeline_sent(fresh, i));
        changes.is_changed[i] = !matches[i].is_kept || !same_sources(matches, old->chain, module) ||
                                trims_lower(trims, twin);
        changes.holds_loud_sound[i] = twin != NO_MODULE && pasts[twin].holds_loud_sound;
    }
    for (unsigned i = 0; i < chain->module_count; i++)
        matches[i].is_kept = matches[i].is_kept && may_play_on(&changes, i) &&
                             !has_changed_places(matches, chain->module_count, i);
}

bool match_loses_echo(const Match *matches, const Paths *paths)
{
    for (unsigned i = 0; i < paths->chain->module_count; i++)
        if (!matches[i].is_kept && paths_is_in_loop(paths, i))
            return true;
    return false;
}

// A loop that starts afresh builds up so many more echoes unheard, in at most so many seconds.
static const double ECHOES = 3, LONGEST_ECHOES = 0.5;

// In samples, from the start of the transition.
typedef struct {
    double arrived, settled;
} Readiness;

static Readiness later_of(Readiness a, Readiness b)
{
    return (Readiness){fmax(a.arrived, b.arrived), fmax(a.settled, b.settled)};
}

static Readiness inputs_ready(const Readiness *ready, const Module *module)
{
    Readiness all = {0};
    for (const Source *source = module->sources; source < module->sources + module->source_count;
         source++)
        for (unsigned i = 0; i < source->format.channels; i++)
            if (source->outlets[i].module != CHAIN_INPUT)
                all = later_of(all, ready[source->outlets[i].module]);
    return all;
}

// Returns when all new modules are ready; less than 0 if there are none. In the first pass, what
// comes round a loop takes no time. The second finds out when that arrives.
static Readiness pass_down(Readiness *ready, const Match *matches, const Chain *chain,
                           bool is_second)
{
    enum { RINGING_IN = 6 }; // time constants
    Readiness all = {-1, -1};
    for (unsigned m = 0; m < chain->module_count; m++) {
        const Module *module = &chain->modules[m];
        if (matches[m].is_kept) { // whatever takes its frames needs one whole
            ready[m] = (Readiness){module->out.size, module->out.size};
            continue;
        }
        Readiness own = inputs_ready(ready, module);
        const Stay stay = module->loop_piece && !is_second ? (Stay){0} : module_stay(module);
        own.arrived += module->latency ? module->latency : stay.most;
        if (module->loop_piece)
            own.arrived += fmin(ECHOES * stay.most, LONGEST_ECHOES * chain->rate);
        own.settled += stay.most + RINGING_IN * stay.ringing;
        all = later_of(all, ready[m] = own);
    }
    return all;
}

unsigned match_warm_up(const Match *matches, const Chain *chain, double patience)
{
    Readiness ready[MAX_MODULES] = {0};
    pass_down(ready, matches, chain, false);
    const Readiness all = pass_down(ready, matches, chain, true);
    if (all.arrived < 0)
        return 0;
    return (unsigned)fmin(clip(all.settled, all.arrived, all.arrived + patience) +
                              ceil(QUICK_FADE * chain->rate),
                          INT32_MAX);
}
