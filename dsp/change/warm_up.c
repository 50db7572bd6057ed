#include "dsp/change/warm_up.h"

#include "dsp/change/side_by_side.h"

static const double DEEP_CUT = 0.7;    // 3 dB
static const double SHORT_WAIT = 0.05; // seconds

static bool is_deep_cut(const Timeline *timeline, Order order)
{
    const Track *track = &timeline->tracks[order.module];
    const double *first = tuning_levels(track->moves[0]->tuning);
    const double *levels = tuning_levels(order.tuning);
    for (unsigned i = 0; i < timeline->chain->modules[order.module].level_count; i++)
        if (fabs(levels[i]) < DEEP_CUT * fabs(first[i]))
            return track_last(track)->directions & GOES_DOWN;
    return false;
}

static bool is_longer(const Timeline *timeline, Order order)
{
    return order.tuning->stay.most > timeline->tracks[order.module].moves[0]->tuning->stay.most;
}

// How long sound takes to reach the outputs, in samples.
typedef struct {
    double longest[MAX_MODULES]; // from each module
    double shared;               // the least from any crossing: both graphs' sound takes that long
} Lags;

// All are 0 if memory runs out.
static void find_lags(Lags *lags, const Changer *changer, uint64_t now)
{
    const Timeline *timeline = changer->timeline;
    const Transition *transition = engine_transition(changer->engine);
    Arena arena = {0};
    const View view = view_create(timeline, now, &arena);
    const bool is_known = arena.status == ARENA_OK;
    if (is_known)
        lags_find(&view);
    for (unsigned m = 0; m < timeline->chain->module_count; m++)
        lags->longest[m] = is_known ? lag_of_module(&view, m).most : 0;
    lags->shared = is_known ? INFINITY : 0;
    for (unsigned c = 0; is_known && c < transition->crossing_count; c++)
        lags->shared =
            fmin(lags->shared,
                 view.lags[paths_tap(&timeline->paths, transition->crossings[c].outlet)].least);
    arena_free(&arena);
}

// Sound from before a cut must not come back with the fade. But a cut that is held up in a kept
// delay for longer than the new modules take is not heard before the fade at all.
static double wait_for_cut(const Changer *changer, double lag)
{
    const double warm_up = changer->transition.warm_up;
    return lag > 2 * (warm_up + quick_fade(changer->timeline->chain)) ? warm_up : lag;
}

// The sample from which the new graph gives what it should after this order.
static double ready_at(const Changer *changer, Order order, const Lags *lags)
{
    const Timeline *timeline = changer->timeline;
    const Match *matches = engine_transition(changer->engine)->matches;
    double ready = 0;
    const double lag = lags->longest[order.module] - lags->shared;
    if (lag > 0 && is_deep_cut(timeline, order))
        ready = (double)span_end(order.span) + wait_for_cut(changer, lag);
    if (!matches[order.module].is_kept && is_longer(timeline, order))
        ready = fmax(ready, (double)timeline->tracks[order.module].built_at +
                                match_warm_up(matches, timeline->chain, 0));
    return ready;
}

void warm_up_extend(Changer *changer, Orders orders, double time)
{
    RunningTransition *running = &changer->transition;
    const uint64_t now = orders.items->span.start;
    if (now >= running->put_off_until)
        return;
    Lags lags;
    find_lags(&lags, changer, now);
    double ready = 0;
    for (unsigned i = 0; i < orders.count; i++)
        ready = fmax(ready, ready_at(changer, orders.items[i], &lags));
    if (ready <= (double)running->fades)
        return;
    const uint64_t fades = (uint64_t)ceil(ready);
    running->ends += fades - running->fades;
    running->fades = fades;
    engine_postpone(changer->engine, time, (unsigned)(fades - now));
}

bool warm_up_is_nearly_over(const Changer *changer, uint64_t now)
{
    return (double)changer->transition.fades <=
           (double)now + SHORT_WAIT * changer->timeline->chain->rate;
}

bool warm_up_is_in_the_way(const Changer *changer, Orders orders)
{
    const RunningTransition *running = &changer->transition;
    const uint64_t now = orders.items->span.start;
    if (now >= running->put_off_until || warm_up_is_nearly_over(changer, now))
        return false;
    Lags lags;
    find_lags(&lags, changer, now);
    double lag = 0;
    for (unsigned i = 0; i < orders.count; i++)
        lag = fmax(lag, lags.longest[orders.items[i].module]);
    return (double)(running->fades - now) + lag >
           running->warm_up + SHORT_WAIT * changer->timeline->chain->rate;
}

// The sample by which every cut that the new graph has been sent has reached its outputs.
static uint64_t end_of_cuts(const Changer *changer, uint64_t now)
{
    const Timeline *timeline = changer->timeline;
    Lags lags;
    find_lags(&lags, changer, now);
    double end = 0;
    for (unsigned m = 0; m < timeline->chain->module_count; m++) {
        const Track *track = &timeline->tracks[m];
        for (unsigned i = 1; i < track->count; i++)
            if (track->moves[i]->directions & GOES_DOWN) // a later move may have hurried it
                end = fmax(end, fmin((double)track->moves[i]->end, (double)track_last(track)->end) +
                                    lags.longest[m]);
    }
    return (uint64_t)ceil(end);
}

// Are the module's levels falling slowly, with nothing else under way?
static bool has_slow_cut(const Timeline *timeline, unsigned module, uint64_t now)
{
    const Track *track = &timeline->tracks[module];
    const uint64_t soon = now + quick_fade(timeline->chain);
    bool is_cut = track_last(track)->end > soon && !paths_meet_from(&timeline->paths, module);
    for (unsigned i = 1; is_cut && i < track->count; i++)
        is_cut = track->moves[i]->end <= now || !(track->moves[i]->directions & GOES_UP);
    return is_cut;
}

void warm_up_hurry_cuts(Changer *changer, uint64_t now)
{
    Timeline *timeline = changer->timeline;
    if (changer->transition.hurry_at || !changer->transition.old_side ||
        changer->transition.ends <= now + quick_fade(timeline->chain) ||
        !engine_has_room(changer->engine))
        return;
    Order cuts[MAX_MODULES];
    unsigned count = 0;
    timeline_follow(timeline, changer->engine, now);
    for (unsigned m = 0; m < changer->module_count; m++)
        if (has_slow_cut(timeline, m, now))
            cuts[count++] =
                (Order){m, timeline_sent(timeline, m), {now, quick_fade(timeline->chain)}};
    changer_send(changer, (Orders){cuts, count}, AT_ONCE);
    engine_publish(changer->engine);
}

void warm_up_hurry(Changer *changer, uint64_t now)
{
    RunningTransition *running = &changer->transition;
    const uint64_t start = running->fades > now ? running->fades : now;
    const uint64_t soonest = start + quick_fade(changer->timeline->chain);
    if (running->ends <= soonest || !engine_has_room(changer->engine))
        return;
    if (!running->hurry_at) // later cuts do not put it off, or a dragged fader would for ever
        running->hurry_at = end_of_cuts(changer, now);
    if (running->hurry_at > start)
        return;
    engine_hurry(changer->engine, AT_ONCE);
    engine_publish(changer->engine);
    running->ends = soonest;
}
