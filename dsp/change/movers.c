#include "dsp/change/movers.h"

#include <string.h>

#include "dsp/base/maths.h"

enum { MOST_MOVERS = 64 };

Movers movers_create(const Paths *paths, Arena *arena)
{
    const unsigned taps = paths_tap_count(paths);
    return (Movers){ARENA_NEW(arena, bool, taps), ARENA_NEW(arena, uint64_t, taps),
                    ARENA_NEW(arena, uint64_t, taps)};
}

// Do the levels that change all change by the same factor?
static bool levels_move_alike(const Module *module, const Tuning *from, const Tuning *to)
{
    const double *was = tuning_levels(from);
    const double *is = tuning_levels(to);
    for (unsigned i = 0, first = UINT32_MAX; i < module->level_count; i++) {
        if (was[i] == is[i])
            continue;
        first = smaller(first, i);
        const double one = was[i] * is[first];
        const double other = is[i] * was[first];
        if (fabs(one - other) > 1e-6 * fabs(one))
            return false;
    }
    return true;
}

static bool moves_alike(const Module *module, const Tuning *from, const Tuning *to)
{
    return levels_move_alike(module, from, to) &&
           (!(module->traits & ROUTES_DIFFER) || tuning_same_shape(module, from, to));
}

static bool route_moves(const Module *module, const Tuning *from, const Tuning *to, unsigned route)
{
    return from->bypass != to->bypass || !tuning_same_shape(module, from, to) ||
           (module->level_count && tuning_levels(from)[route % module->level_count] !=
                                       tuning_levels(to)[route % module->level_count]);
}

// Marks the module's own taps. Returns how many movers there are with it.
static unsigned mark_module(const Movers *movers, const View *view, const Module *module,
                            const Tuning *goal, unsigned count)
{
    const Tuning *way[MOST_MOVES + MOST_TRIED + 1];
    const Track *track = &view->timeline->tracks[module->index];
    const unsigned first_live = view->first_live[module->index];
    unsigned length = 1;
    way[0] = track->moves[first_live - 1]->tuning;
    for (unsigned i = first_live; i < track->count; i++)
        way[length++] = track->moves[i]->tuning;
    if (!tuning_equal(module, way[length - 1], goal))
        way[length++] = goal;

    bool is_one = true;
    for (unsigned i = 1; i < length; i++)
        is_one = is_one && moves_alike(module, way[i - 1], way[i]);
    uint64_t *taps = movers->above + view->timeline->paths.first_tap[module->index];
    for (unsigned route = length > 1 ? module_route_count(module) : 0; route-- > 0;) {
        const unsigned channel = module_route(module, route).out;
        for (unsigned i = 1; i < length; i++)
            if (route_moves(module, way[i - 1], way[i], route))
                taps[channel] |= (uint64_t)1 << (count + (is_one ? 0 : channel)) % MOST_MOVERS;
    }
    return count + (length == 1 ? 0 : is_one ? 1 : module->out.channels);
}

// Down the chain from the movers, or up it from the outputs.
static void spread(uint64_t *bits, const View *view, bool downwards)
{
    const Paths *paths = &view->timeline->paths;
    const unsigned count = paths->chain->module_count;
    for (unsigned step = 0; step < (1U + paths->has_loops) * count; step++) {
        const Module *module =
            &paths->chain->modules[downwards ? step % count : count - 1 - step % count];
        for (unsigned route = paths_route_count(module); route-- > 0;) {
            if (route_is_shut(view, module, route))
                continue;
            const RouteTaps taps = paths_route(paths, module, route);
            for (unsigned i = 0; i < taps.input_count; i++)
                bits[downwards ? taps.output : taps.inputs[i]] |=
                    bits[downwards ? taps.inputs[i] : taps.output];
        }
    }
}

bool movers_find(const Movers *movers, const View *view, Tuning *const *goals, const Order *orders,
                 unsigned count)
{
    const Paths *paths = &view->timeline->paths;
    const Chain *chain = paths->chain;
    const unsigned taps = paths_tap_count(paths);
    unsigned total = 0;
    memset(movers->above, 0, taps * sizeof(uint64_t));
    memset(movers->meeting, 0, taps * sizeof(uint64_t));
    for (unsigned m = 0; m < chain->module_count; m++)
        total = mark_module(movers, view, &chain->modules[m], goals[m], total);
    spread(movers->above, view, true);

    OutputSet reached = {0};
    bool any_meet = total > MOST_MOVERS; // and then some share a bit
    for (unsigned i = 0; i < count; i++)
        outputs_add(&reached, &paths->outputs[orders[i].module]);
    for (unsigned i = 0; i < chain->output.format.channels; i++) {
        const unsigned tap = paths_tap(paths, chain->output.outlets[i]);
        const uint64_t bits = movers->meeting[tap] = movers->above[tap];
        any_meet |= outputs_have(&reached, i) && bits & (bits - 1);
    }
    spread(movers->meeting, view, false);
    for (unsigned tap = 0; tap < taps; tap++)
        movers->is_below_all[tap] =
            total <= MOST_MOVERS && movers->above[tap] == movers->meeting[tap];
    return any_meet;
}
