#include "dsp/change/lag.h"

#include "dsp/base/maths.h"

static const Lag UNHEARD = {.least = INFINITY};

View view_create(const Timeline *timeline, uint64_t now, Arena *arena)
{
    const unsigned count = timeline->chain->module_count;
    const View view = {.timeline = timeline,
                       .now = now,
                       .move_counts = ARENA_NEW(arena, unsigned, count),
                       .lags = ARENA_NEW(arena, Lag, paths_tap_count(&timeline->paths)),
                       .first_live = ARENA_NEW(arena, unsigned, count)};
    for (unsigned i = 0; view.first_live && i < count; i++)
        view.move_counts[i] = timeline->tracks[i].count;
    return view;
}

static Lag either(Lag a, Lag b)
{
    return (Lag){fmin(a.least, b.least), fmax(a.most, b.most), fmax(a.ringing, b.ringing),
                 fmax(a.echo, b.echo)};
}

Lag lag_of_module(const View *view, unsigned module)
{
    const unsigned *first_tap = view->timeline->paths.first_tap;
    Lag all = UNHEARD;
    for (unsigned tap = first_tap[module]; tap < first_tap[module + 1]; tap++)
        all = either(all, view->lags[tap]);
    return all;
}

double lag_end(const View *view, Lag lag, const Move *move)
{
    const double echo = move->span.start >= view->echoes_since ? lag.echo : 0;
    return (double)move->end + lag.most + RINGING_TIMES * fmax(lag.ringing, echo);
}

bool route_is_shut(const View *view, const Module *module, unsigned route)
{
    const Track *track = &view->timeline->tracks[module->index];
    if (!module->level_count || route >= module_route_count(module))
        return false;
    for (unsigned i = view->first_live[module->index] - 1; i < view->move_counts[module->index];
         i++) {
        const Tuning *tuning = track->moves[i]->tuning;
        const Ramp *ramp = &track->moves[i]->ramps[route % module->level_count];
        if (tuning->bypass || ramp->to != 0 ||
            (i >= view->first_live[module->index] && ramp->from != 0))
            return false;
    }
    return true;
}

// Finds the module's live moves. Returns its own lag, over the tunings that they go through.
static Lag own_lag(const View *view, unsigned module)
{
    const Track *track = &view->timeline->tracks[module];
    const unsigned count = view->move_counts[module];
    const Lag below = lag_of_module(view, module);
    unsigned first = 1;
    while (first < count && lag_end(view, below, track->moves[first]) < (double)view->now)
        first++;
    view->first_live[module] = first;

    Lag own = UNHEARD;
    for (unsigned i = first - 1; i < count; i++) {
        const Stay stay = track->moves[i]->tuning->stay;
        own = either(own, (Lag){stay.least, stay.most, stay.ringing, 0});
    }
    // The moves after those are being judged. Their ringing alone makes nothing louder, so the view
    // that they are compared with has it too. A raise into that ringing still shows as louder.
    for (unsigned i = count; i < track->count; i++)
        own.ringing = fmax(own.ringing, track->moves[i]->tuning->stay.ringing);
    own.echo = view->echoes ? view->echoes[module] : 0;
    return own;
}

// Filters that ring alike ring longer together than either, but not for the sum of their times.
static Lag in_series(Lag a, Lag b)
{
    return (Lag){a.least + b.least, a.most + b.most,
                 sqrt(a.ringing * a.ringing + b.ringing * b.ringing), fmax(a.echo, b.echo)};
}

static void pass_up(const View *view, const Module *module, bool goes_round)
{
    const Paths *paths = &view->timeline->paths;
    const Lag own = own_lag(view, module->index);
    for (unsigned route = paths_route_count(module); route-- > 0;) {
        if (route_is_shut(view, module, route))
            continue;
        const RouteTaps taps = paths_route(paths, module, route);
        const Lag below = view->lags[taps.output];
        for (unsigned i = 0; isfinite(below.least) && i < taps.input_count; i++) {
            const unsigned tap = taps.inputs[i];
            const bool is_shared = view->is_below_all && view->is_below_all[tap];
            if (goes_round || tap < paths->first_tap[module->index])
                view->lags[tap] =
                    either(view->lags[tap], is_shared ? (Lag){0} : in_series(own, below));
        }
    }
}

void lags_find(const View *view)
{
    const Paths *paths = &view->timeline->paths;
    const Chain *chain = paths->chain;
    for (unsigned tap = 0; tap < paths_tap_count(paths); tap++)
        view->lags[tap] = UNHEARD;
    for (unsigned i = 0; i < chain->output.format.channels; i++)
        view->lags[paths_tap(paths, chain->output.outlets[i])] = (Lag){0};
    // A second pass takes what has come round a loop once up to the modules that feed the loop.
    for (unsigned pass = 0; pass < 1U + paths->has_loops; pass++)
        for (unsigned m = chain->module_count; m-- > 0;)
            pass_up(view, &chain->modules[m], pass == 0);
}
