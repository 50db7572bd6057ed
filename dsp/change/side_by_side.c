#include "dsp/change/side_by_side.h"

// Seconds. Filters get so long to ring in, beyond the smoothing; with the two fades, that keeps a
// change within its promised time.
static const double PATIENCE = 0.05;
static const double POLL = 0.002; // for a transition that is late in ending

bool preparation_open(Preparation *ready, const Changer *changer, const Timeline *fresh,
                      const ChannelMap *map)
{
    const Timeline *old = changer->timeline;
    const uint64_t now = engine_now(changer->engine);
    *ready = (Preparation){.old_side = old_side_create(old->chain, fresh->chain)};
    ready->matches = ARENA_NEW(&ready->arena, Match, fresh->chain->module_count);
    ready->old_view = view_create(old, now, &ready->arena);
    ready->view = view_create(fresh, now, &ready->arena);
    ready->plan = (TransitionPlan){old->chain, fresh->chain, map, ready->matches, 0, 0};
    return ready->old_side && ready->arena.status == ARENA_OK;
}

void preparation_close(Preparation *ready)
{
    old_side_destroy(ready->old_side);
    arena_free(&ready->arena);
}

void preparation_choose_kept(Preparation *ready, const Changer *changer, const Timeline *fresh,
                             unsigned fade)
{
    const View *view = &ready->old_view;
    bool is_unsettled[MAX_MODULES];
    lags_find(view);
    for (unsigned i = 0; i < changer->timeline->chain->module_count; i++)
        is_unsettled[i] =
            view->first_live[i] < view->move_counts[i] ||
            (changer->setpoints[i].was_rebuilt && view->now < changer->transition.quiet_at);
    match_kept(ready->matches, changer->timeline, fresh, ready->plan.map, is_unsettled);
    ready->plan.fade = larger(fade, quick_fade(fresh->chain));
    ready->plan.warm_up =
        match_warm_up(ready->matches, fresh->chain, PATIENCE * fresh->chain->rate + fade);
}

void side_by_side_note_begun(Changer *changer, Preparation *ready, Timeline *old, double time,
                             unsigned smoothing)
{
    const Transition *transition = engine_transition(changer->engine);
    const uint64_t now = ready->view.now;
    changer->transition = (LastTransition){.old_side = ready->old_side,
                                           .began = now,
                                           .ends = now + ready->plan.warm_up + ready->plan.fade,
                                           .quiet_at = UINT64_MAX};
    ready->old_side = NULL;
    for (unsigned i = 0; i < changer->timeline->chain->module_count; i++)
        changer->setpoints[i].was_rebuilt = !ready->matches[i].is_kept;
    lags_find(&ready->view);
    for (unsigned i = 0; i < transition->crossing_count; i++) {
        const Lag lag =
            ready->view.lags[paths_tap(&changer->timeline->paths, transition->crossings[i].outlet)];
        changer->transition.tail = fmax(changer->transition.tail, lag.most + 4 * lag.ringing);
    }
    old_side_begin(changer->transition.old_side, old,
                   (Sending){changer->engine, changer->timeline, time, now}, smoothing);
}

bool side_by_side_begin(Changer *changer, Orders orders, Orders cuts, double time)
{
    Timeline *old = changer->timeline;
    Timeline *fresh = engine_transition(changer->engine) ? NULL : timeline_create(old->chain);
    if (!fresh)
        return false;
    unsigned shortest = UINT32_MAX;
    unsigned longest = 0;
    const Orders pacing = cuts.count ? cuts : orders;
    for (unsigned i = 0; i < pacing.count; i++)
        shortest = smaller(shortest, pacing.items[i].span.length);
    for (unsigned i = 0; i < orders.count; i++)
        longest = larger(longest, orders.items[i].span.length);
    ChannelMap map;
    channel_map_same(&map, old->chain);
    Preparation ready;
    bool is_begun = preparation_open(&ready, changer, fresh, &map);
    if (is_begun) {
        match_twins(ready.matches, old->chain, old->chain, &map);
        preparation_choose_kept(&ready, changer, fresh, longest);
        is_begun = !match_loses_echo(ready.matches, &fresh->paths) &&
                   engine_rebuild(changer->engine, time, &ready.plan, &(Report){0});
    }
    if (is_begun) {
        changer->timeline = fresh;
        changer->unsent_count = 0;
        for (unsigned i = 0; i < old->chain->module_count; i++)
            changer->setpoints[i].is_unsent = false;
        side_by_side_note_begun(changer, &ready, old, time, shortest);
    } else {
        timeline_destroy(fresh);
    }
    preparation_close(&ready);
    return is_begun;
}

uint64_t side_by_side_update(Changer *changer, uint64_t now)
{
    LastTransition *last = &changer->transition;
    if (last->old_side)
        last->louder = old_side_louder_outputs(last->old_side);
    if (!engine_transition(changer->engine))
        return UINT64_MAX;
    if (!engine_transition_has_ended(changer->engine))
        return last->ends > now ? last->ends
                                : now + (uint64_t)ceil(POLL * changer->timeline->chain->rate);
    engine_end_transition(changer->engine);
    if (!last->old_side)
        return UINT64_MAX;
    old_side_destroy(last->old_side);
    last->old_side = NULL;
    last->quiet_at = now + (uint64_t)last->tail;
    changer->due = now;
    return UINT64_MAX;
}

// In one of two paths that meet, a raise does not do the same to both graphs.
bool side_by_side_holds(const Changer *changer, unsigned module, uint64_t now)
{
    const Paths *paths = &changer->timeline->paths;
    return now < changer->transition.quiet_at && !changer->setpoints[module].was_rebuilt &&
           (outputs_overlap(&paths->outputs[module], &changer->transition.louder) ||
            (paths->merges_below[module] && changer->transition.old_side));
}
