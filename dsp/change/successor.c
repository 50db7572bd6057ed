// Reloads: a changer for the new chain takes over from the old one.
#include "dsp/change/side_by_side.h"
#include "dsp/change/warm_up.h"

bool changer_begin_reload(Changer *changer)
{
    const uint64_t now = engine_now(changer->engine);
    side_by_side_update(changer, now);
    if (!engine_transition(changer->engine))
        return now >= changer->next_reload;
    if (!warm_up_is_nearly_over(changer, now))
        return engine_hold_transition(changer->engine);
    warm_up_hurry_cuts(changer, now);
    warm_up_hurry(changer, now);
    return false;
}

void changer_cancel_reload(Changer *changer)
{
    engine_release_transition(changer->engine);
}

bool changer_plays_earlier_chain(const Changer *changer)
{
    return changer_heard_timeline(changer)->chain != changer->timeline->chain;
}

// What a module of the chain that is heard would settle at, but for the reload.
static Tuning *tuning_before(const Changer *old, unsigned module)
{
    return old->transition.old_side ? timeline_sent(changer_heard_timeline(old), module)
                                    : old->setpoints[module].wanted;
}

// The new values of a chain that is otherwise the same, as a change like any other. Whatever is
// still fading is hurried, so that a glide's long crossfade ends too.
static Orders list_new_values(const Changer *old, const Changer *changer, uint64_t now)
{
    const Chain *chain = changer->timeline->chain;
    Orders orders = {changer->orders, 0};
    for (unsigned i = 0; i < chain->module_count; i++) {
        const Module *module = &chain->modules[i];
        const Move *last = track_last(&changer_heard_timeline(old)->tracks[i]);
        const unsigned smoothing =
            (unsigned)lround(number(&module->common[SMOOTHING]) * chain->rate / 1000);
        changer->before[i] = tuning_before(old, i);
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
    const Change change = {
        changer_heard_timeline(old),  now, now, changer->before, changer->after, changer->after,
        .lateness = changer->lateness};
    Judge *judge = judge_open(&change);
    Finding finding = {.is_safe = judge_orders(judge, orders.items, orders.count) == VERDICT_SAFE};
    leftovers_find_marked(changer->leftovers, changer_heard_timeline(old));
    for (const Order *order = orders.items; order < orders.items + orders.count; order++)
        finding.is_safe &=
            !leftover_may_sound(changer->leftovers[order->module], order->tuning, now);
    finding.has_echo = !finding.is_safe && judge_hears_echo(judge);
    judge_close(judge);
    return finding;
}

// Every module is kept, so the transition only hands the engine over. The new values become
// setpoints, as if a bundle had set them.
static void take_setpoints(Changer *changer, Changer *old, Orders orders)
{
    timeline_inherit(changer->timeline, changer_heard_timeline(old));
    for (const Order *order = orders.items; order < orders.items + orders.count; order++) {
        Setpoint *setpoint = &changer->setpoints[order->module];
        setpoint->before = tuning_hold(changer->before[order->module]);
        setpoint->smoothing = order->span.length;
        setpoint->is_unsent = true;
    }
    changer->unsent_count = orders.count;
}

static bool is_trimmed(const Transition *abandoned)
{
    for (unsigned i = 0; abandoned && i < abandoned->trims.count; i++)
        if (abandoned->trims.items[i].target != 1)
            return true;
    return false;
}

static bool take_over(Changer *changer, Changer *old, Preparation *ready, Report *report)
{
    const Chain *chain = changer->timeline->chain;
    const uint64_t now = ready->old_view.now;
    changer->lateness = old->lateness;
    ready->plan.abandoned = engine_transition(old->engine);
    const bool is_same =
        match_twins(ready->matches, ready->plan.old_chain, chain, ready->plan.map) &&
        !is_trimmed(ready->plan.abandoned);
    const Orders orders = is_same ? list_new_values(old, changer, now) : (Orders){0};
    const Finding finding = is_same ? judge_new_values(old, changer, orders, now) : (Finding){0};
    if (!finding.is_safe)
        preparation_choose_kept(ready, changer->timeline, quick_fade(chain));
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
        changer->transition.has_ramps = orders.count != 0;
        changer->has_new_request = changer->unsent_count != 0;
        changer_update(changer, AT_ONCE);
    } else {
        side_by_side_note_begun(changer, ready, side_by_side_take_heard(old), AT_ONCE,
                                quick_fade(chain));
    }
    changer_destroy(old);
    engine_publish(changer->engine);
    return true;
}

Changer *changer_create_successor(Changer *old, Chain *chain, const ChannelMap *map, Report *report)
{
    Changer *changer = changer_new(timeline_create(chain));
    Preparation ready = {0};
    const uint64_t now = engine_now(old->engine);
    timeline_follow(old->timeline, old->engine, now);
    const bool is_prepared = changer && preparation_open(&ready, changer_heard_timeline(old),
                                                         changer->timeline, map, now);
    if (!is_prepared)
        report_no_memory(report);
    if (!is_prepared || !take_over(changer, old, &ready, report)) {
        changer_destroy(changer);
        changer = NULL;
    }
    preparation_close(&ready);
    return changer;
}
