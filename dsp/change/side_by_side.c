#include "dsp/change/side_by_side.h"

// Seconds. Filters get so long to ring in, beyond the smoothing; with the two fades, that keeps a
// change within its promised time.
static const double PATIENCE = 0.05;
static const double POLL = 0.002; // for a transition that is late in ending

bool preparation_open(Preparation *ready, const Timeline *old, const Timeline *fresh,
                      const ChannelMap *map, uint64_t now)
{
    *ready = (Preparation){.old_side = old_side_create(old->chain, fresh->chain)};
    ready->matches = ARENA_NEW(&ready->arena, Match, fresh->chain->module_count);
    ready->old_view = view_create(old, now, &ready->arena);
    ready->leftovers = ARENA_NEW(&ready->arena, Leftover, old->chain->module_count);
    ready->plan = (TransitionPlan){old->chain, fresh->chain, map, .matches = ready->matches};
    return ready->old_side && ready->arena.status == ARENA_OK;
}

void preparation_close(Preparation *ready)
{
    old_side_destroy(ready->old_side);
    arena_free(&ready->arena);
}

void preparation_choose_kept(Preparation *ready, const Timeline *fresh, unsigned fade)
{
    const View *view = &ready->old_view;
    Past pasts[MAX_MODULES];
    lags_find(view);
    leftovers_find_all(ready->leftovers, view->timeline);
    for (unsigned i = 0; i < view->timeline->chain->module_count; i++)
        pasts[i] = (Past){.is_unsettled = view->first_live[i] < view->move_counts[i],
                          .holds_loud_sound = (double)view->now < ready->leftovers[i].last_out};
    match_kept(ready->matches, &ready->plan, view->timeline, fresh, pasts);
    ready->plan.fade = larger(fade, quick_fade(fresh->chain));
    ready->plan.warm_up =
        match_warm_up(ready->matches, fresh->chain, PATIENCE * fresh->chain->rate + fade);
}

void side_by_side_note_begun(Changer *changer, Preparation *ready, Timeline *old, double time,
                             unsigned smoothing)
{
    const uint64_t now = ready->old_view.now;
    changer->transition = (RunningTransition){.old_side = ready->old_side,
                                              .warm_up = ready->plan.warm_up,
                                              .put_off_until = now + ready->plan.warm_up,
                                              .fades = now + ready->plan.warm_up,
                                              .ends = now + ready->plan.warm_up + ready->plan.fade};
    ready->old_side = NULL;
    for (unsigned i = 0; i < changer->module_count; i++) {
        const Match match = ready->matches[i];
        changer->leftovers[i] = (Leftover){0};
        if (match.is_kept)
            timeline_mark_loud(changer->timeline, i,
                               (uint64_t)ready->leftovers[match.twin].last_in);
        else
            changer->timeline->tracks[i].built_at = now;
    }
    old_side_begin(changer->transition.old_side, old,
                   (Sending){changer->engine, changer->timeline, time, now}, smoothing);
}

Timeline *side_by_side_take_heard(Changer *changer)
{
    if (changer->transition.old_side)
        return old_side_take_timeline(changer->transition.old_side);
    Timeline *timeline = changer->timeline;
    changer->timeline = NULL;
    return timeline;
}

static void switch_to(Changer *changer, Preparation *ready, Timeline *fresh, double time,
                      unsigned smoothing)
{
    Timeline *heard = side_by_side_take_heard(changer);
    timeline_destroy(changer->timeline);
    old_side_destroy(changer->transition.old_side);
    changer->timeline = fresh;
    changer->unsent_count = 0;
    for (unsigned i = 0; i < changer->module_count; i++)
        changer->setpoints[i].is_unsent = false;
    side_by_side_note_begun(changer, ready, heard, time, smoothing);
}

// Each change may take as long as its slowest order, and the fade must be in time for them all.
static unsigned fade_for(const Changer *changer, Orders orders)
{
    const Order *end = orders.items + orders.count;
    unsigned fade = UINT32_MAX;
    for (const Order *order = orders.items; order < end; order++) {
        const unsigned request = changer->setpoints[order->module].request;
        unsigned longest = 0;
        for (const Order *other = orders.items; other < end; other++)
            if (changer->setpoints[other->module].request == request)
                longest = larger(longest, other->span.length);
        fade = smaller(fade, longest);
    }
    return fade;
}

// A transition that is under way must be held.
static bool begin(Changer *changer, Orders orders, Orders pacing, double time)
{
    const Timeline *heard = changer_heard_timeline(changer);
    const Transition *abandoned = engine_transition(changer->engine);
    Timeline *fresh = timeline_create(changer->timeline->chain);
    if (!fresh)
        return false;
    unsigned shortest = UINT32_MAX;
    for (unsigned i = 0; i < pacing.count; i++)
        shortest = smaller(shortest, pacing.items[i].span.length);
    unsigned fade = fade_for(changer, orders);
    if (abandoned)
        fade = smaller(fade, (unsigned)(changer->transition.ends - changer->transition.fades));
    ChannelMap map;
    if (abandoned)
        map = abandoned->map;
    else
        channel_map_same(&map, fresh->chain);
    Preparation ready;
    bool is_begun = preparation_open(&ready, heard, fresh, &map, engine_now(changer->engine));
    if (is_begun) {
        ready.plan.abandoned = abandoned;
        match_twins(ready.matches, heard->chain, fresh->chain, &map);
        preparation_choose_kept(&ready, fresh, fade);
        is_begun = !match_loses_echo(ready.matches, &fresh->paths) &&
                   engine_rebuild(changer->engine, time, &ready.plan, &(Report){0});
    }
    if (is_begun)
        switch_to(changer, &ready, fresh, time, shortest);
    else
        timeline_destroy(fresh);
    preparation_close(&ready);
    return is_begun;
}

bool side_by_side_begin(Changer *changer, Orders orders, Orders cuts, double time)
{
    return !engine_transition(changer->engine) &&
           begin(changer, orders, cuts.count ? cuts : orders, time);
}

bool side_by_side_restart(Changer *changer, Orders orders, Orders cuts, double time)
{
    const uint64_t put_off_until = changer->transition.put_off_until;
    if (!engine_hold_transition(changer->engine))
        return false;
    const bool is_begun = begin(changer, orders, cuts.count ? cuts : orders, time);
    if (!is_begun)
        engine_release_transition(changer->engine);
    changer->transition.put_off_until = is_begun ? put_off_until : 0;
    return is_begun;
}

static bool is_old_graph_louder(const Changer *changer, unsigned module)
{
    const OutputSet louder = old_side_louder_outputs(changer->transition.old_side);
    return outputs_overlap(&changer->timeline->paths.outputs[module], &louder);
}

// Until now the old graph has fed the kept modules, and from now on it does not.
static void mark_what_it_left(const Changer *changer, uint64_t now)
{
    const Transition *transition = engine_transition(changer->engine);
    for (Track *track = changer->timeline->tracks;
         track < changer->timeline->tracks + changer->module_count; track++)
        track->loud_until = track->loud_until < now ? track->loud_until : now;
    for (unsigned i = 0; i < transition->crossing_count; i++) {
        const int module = transition->crossings[i].module;
        if (module != NO_MODULE && is_old_graph_louder(changer, (unsigned)module))
            timeline_mark_loud(changer->timeline, (unsigned)module, now);
    }
}

// A reload may be waiting for that.
static uint64_t end_of_ramps(const Changer *changer, uint64_t now)
{
    return changer->next_reload > now ? changer->next_reload : UINT64_MAX;
}

uint64_t side_by_side_update(Changer *changer, uint64_t now)
{
    RunningTransition *running = &changer->transition;
    if (!engine_transition(changer->engine))
        return end_of_ramps(changer, now);
    const TransitionStage stage = engine_transition(changer->engine)->stage;
    if (stage != TRANSITION_NOT_BEGUN)
        engine_free_replaced(changer->engine);
    if (stage != TRANSITION_ENDED && running->hurry_at > now && running->hurry_at < running->ends)
        return running->hurry_at;
    if (stage != TRANSITION_ENDED)
        return running->ends > now ? running->ends
                                   : now + (uint64_t)ceil(POLL * changer->timeline->chain->rate);
    if (running->old_side)
        mark_what_it_left(changer, now + changer->lateness);
    if (running->has_ramps)
        changer->next_reload = now + quick_fade(changer->timeline->chain);
    engine_free_transition(changer->engine);
    old_side_destroy(running->old_side);
    *running = (RunningTransition){0};
    changer->due = now;
    return end_of_ramps(changer, now);
}

static bool has_cut(const Changer *changer, unsigned index)
{
    const Module *module = &changer->timeline->chain->modules[index];
    const Track *track = &changer->timeline->tracks[index];
    const Tuning *sent = track_last(track)->tuning;
    const Tuning *wanted = changer->setpoints[index].wanted;
    bool any = !tuning_only_rises(module, sent, wanted);
    for (unsigned i = 1; i < track->count; i++)
        any |= track->moves[i]->directions & GOES_DOWN;
    return any;
}

static bool meets_a_cut(const Changer *changer, unsigned module)
{
    const OutputSet *outputs = changer->timeline->paths.outputs;
    for (unsigned i = 0; i < changer->module_count; i++)
        if (i != module && outputs_overlap(&outputs[i], &outputs[module]) && has_cut(changer, i))
            return true;
    return false;
}

// The judge sees only the new graph. In the old one, a raise may come out before the cut that makes
// room for it, or add differently to another path.
bool side_by_side_holds(const Changer *changer, unsigned module)
{
    return changer->transition.old_side &&
           engine_transition(changer->engine)->matches[module].is_kept &&
           (is_old_graph_louder(changer, module) || changer->timeline->paths.merges_below[module] ||
            meets_a_cut(changer, module));
}
