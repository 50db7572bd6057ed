// Changes that go through a transition: reloads, and whatever cannot go in stages.
#include "dsp/base/maths.h"
#include "dsp/change/changer_state.h"
#include "dsp/change/match.h"

// Seconds. Filters get so long to ring in, beyond the smoothing; with the two fades, that keeps a
// change within its promised time.
static const double PATIENCE = 0.05;
// A reload waits so long for the warm-up of the last transition, and then cuts it short.
static const double LONGEST_WAIT = 2.5;
static const double POLL = 0.002; // for a transition that is late in ending

// All that is made before the engine is touched.
typedef struct {
    TransitionPlan plan;
    Match *matches;
    OldSide *old_side;
    View old_view, view;
    Arena arena;
} Preparation;

static unsigned quick_fade(const Chain *chain)
{
    return (unsigned)ceil(QUICK_FADE * chain->rate);
}

static bool prepare(Preparation *ready, const Changer *changer, const Timeline *fresh,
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

static void discard(Preparation *ready)
{
    old_side_destroy(ready->old_side);
    arena_free(&ready->arena);
}

static void choose_kept(Preparation *ready, const Changer *changer, const Timeline *fresh,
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

// The engine has been sent the transition, and the changer has the new timeline.
static void note_begun(Changer *changer, Preparation *ready, Timeline *old, double time,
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
    bool is_begun = prepare(&ready, changer, fresh, &map);
    if (is_begun) {
        match_twins(ready.matches, old->chain, old->chain, &map);
        choose_kept(&ready, changer, fresh, longest);
        is_begun = !match_loses_echo(ready.matches, &fresh->paths) &&
                   engine_rebuild(changer->engine, time, &ready.plan, &(Report){0});
    }
    if (is_begun) {
        changer->timeline = fresh;
        changer->unsent_count = 0;
        for (unsigned i = 0; i < old->chain->module_count; i++)
            changer->setpoints[i].is_unsent = false;
        note_begun(changer, &ready, old, time, shortest);
    } else {
        timeline_destroy(fresh);
    }
    discard(&ready);
    return is_begun;
}

uint64_t side_by_side_update(Changer *changer, uint64_t now)
{
    LastTransition *last = &changer->transition;
    if (last->old_side)
        last->louder = old_side_louder_outputs(last->old_side);
    if (engine_transition(changer->engine))
        return last->ends > now ? last->ends
                                : now + (uint64_t)ceil(POLL * changer->timeline->chain->rate);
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

bool changer_is_ready_for_reload(Changer *changer)
{
    LastTransition *last = &changer->transition;
    const uint64_t now = engine_now(changer->engine);
    side_by_side_update(changer, now);
    if (last->old_side && last->ends > now && engine_has_room(changer->engine) &&
        (double)(now - last->began) > LONGEST_WAIT * changer->timeline->chain->rate) {
        engine_hurry(changer->engine, AT_ONCE);
        engine_publish(changer->engine);
        last->ends = now;
    }
    return !engine_transition(changer->engine);
}

// The new values of a chain that is otherwise the same, as a change like any other. Whatever is
// still fading is hurried, so that a glide's long crossfade ends too.
static Orders list_new_values(const Changer *old, const Changer *changer, uint64_t now)
{
    const Chain *chain = changer->timeline->chain;
    Orders orders = {changer->orders, 0};
    for (unsigned i = 0; i < chain->module_count; i++) {
        const Module *module = &chain->modules[i];
        const Move *last = track_last(&old->timeline->tracks[i]);
        const unsigned smoothing =
            (unsigned)lround(number(&module->common[SMOOTHING]) * chain->rate / 1000);
        changer->before[i] = old->setpoints[i].wanted;
        changer->after[i] = changer->setpoints[i].wanted;
        if (last->end > now || !tuning_equal(module, last->tuning, changer->after[i]))
            orders.items[orders.count++] =
                (Order){i, changer->after[i], {now, larger(smoothing, quick_fade(chain))}};
    }
    return orders;
}

typedef struct {
    bool is_safe, has_echo;
} Finding;

static Finding judge_new_values(const Changer *old, const Changer *changer, Orders orders,
                                uint64_t now)
{
    const Change change = {old->timeline,
                           now,
                           now,
                           changer->before,
                           changer->after,
                           changer->after,
                           .lateness = changer->lateness};
    Judge *judge = judge_open(&change);
    Finding finding = {.is_safe = judge_orders(judge, orders.items, orders.count) == VERDICT_SAFE};
    for (unsigned i = 0; i < orders.count; i++)
        finding.is_safe &= !side_by_side_holds(old, orders.items[i].module, now);
    finding.has_echo = !finding.is_safe && judge_hears_echo(judge);
    judge_close(judge);
    return finding;
}

// Every module is kept, so the transition only hands the engine over. The new values become
// setpoints, as if a bundle had set them.
static void take_setpoints(Changer *changer, Changer *old, Orders orders)
{
    timeline_inherit(changer->timeline, old->timeline);
    changer->transition = old->transition;
    for (unsigned i = 0; i < changer->module_count; i++)
        changer->setpoints[i].was_rebuilt = old->setpoints[i].was_rebuilt;
    for (const Order *order = orders.items; order < orders.items + orders.count; order++) {
        Setpoint *setpoint = &changer->setpoints[order->module];
        setpoint->before = tuning_hold(old->setpoints[order->module].wanted);
        setpoint->smoothing = order->span.length;
        setpoint->is_unsent = true;
    }
    changer->unsent_count = orders.count;
}

static bool take_over(Changer *changer, Changer *old, Preparation *ready, Report *report)
{
    const Chain *chain = changer->timeline->chain;
    const uint64_t now = ready->view.now;
    changer->lateness = old->lateness;
    const bool is_same = match_twins(ready->matches, old->timeline->chain, chain, ready->plan.map);
    const Orders orders = is_same ? list_new_values(old, changer, now) : (Orders){0};
    const Finding finding = is_same ? judge_new_values(old, changer, orders, now) : (Finding){0};
    if (!finding.is_safe)
        choose_kept(ready, old, changer->timeline, quick_fade(chain));
    const bool keeps_all =
        finding.is_safe ||
        (finding.has_echo && match_loses_echo(ready->matches, &changer->timeline->paths));
    for (unsigned i = 0; keeps_all && i < chain->module_count; i++)
        ready->matches[i].is_kept = true;
    if (keeps_all)
        ready->plan.warm_up = ready->plan.fade = 0;

    changer->engine = engine_create_successor(old->engine, &ready->plan, report);
    if (!changer->engine)
        return false;
    old->engine = NULL;
    if (keeps_all) {
        take_setpoints(changer, old, orders);
        if (finding.is_safe)
            changer_send(changer, orders, AT_ONCE);
        changer->has_new_request = changer->unsent_count != 0;
        changer_update(changer, AT_ONCE);
    } else {
        note_begun(changer, ready, old->timeline, AT_ONCE, quick_fade(chain));
        old->timeline = NULL;
    }
    changer_destroy(old);
    engine_publish(changer->engine);
    return true;
}

Changer *changer_create_successor(Changer *old, Chain *chain, const ChannelMap *map, Report *report)
{
    Changer *changer = changer_new(timeline_create(chain));
    Preparation ready = {0};
    timeline_follow(old->timeline, old->engine, engine_now(old->engine));
    const bool is_prepared =
        (changer && prepare(&ready, old, changer->timeline, map)) || report_no_memory(report);
    if (!is_prepared || !take_over(changer, old, &ready, report)) {
        changer_destroy(changer);
        changer = NULL;
    }
    discard(&ready);
    return changer;
}
