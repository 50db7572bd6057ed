// Reloads: a changer for the new chain takes over from the old one.
#include "dsp/change/side_by_side.h"

// Seconds. A reload waits so long for the warm-up of the last transition, and then cuts it short.
static const double LONGEST_WAIT = 2.5;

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
    leftovers_find_marked(changer->leftovers, old->timeline);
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
    timeline_inherit(changer->timeline, old->timeline);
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
    const uint64_t now = ready->old_view.now;
    changer->lateness = old->lateness;
    const bool is_same = match_twins(ready->matches, old->timeline->chain, chain, ready->plan.map);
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
        changer->has_new_request = changer->unsent_count != 0;
        changer_update(changer, AT_ONCE);
    } else {
        side_by_side_note_begun(changer, ready, old->timeline, AT_ONCE, quick_fade(chain));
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
    const bool is_prepared = (changer && preparation_open(&ready, old, changer->timeline, map)) ||
                             report_no_memory(report);
    if (!is_prepared || !take_over(changer, old, &ready, report)) {
        changer_destroy(changer);
        changer = NULL;
    }
    preparation_close(&ready);
    return changer;
}
