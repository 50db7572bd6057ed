#include "dsp/change/backlog.h"

#include "dsp/base/maths.h"
#include "dsp/change/changer_state.h"
#include "dsp/change/glance.h"
#include "dsp/change/tones.h"

// 40 dB. More could bring up sound that the judge took for silence.
static const double LARGEST_PLAIN_RAISE = 100;

Backlog backlog_create(unsigned module_count, Arena *arena)
{
    return (Backlog){.sent = ARENA_NEW(arena, Tuning *, module_count),
                     .wanted = ARENA_NEW(arena, Tuning *, module_count)};
}

void backlog_take(Changer *changer, uint64_t now, uint64_t due)
{
    Backlog *backlog = &changer->backlog;
    if (backlog->due && backlog->has_later_changes)
        return;
    for (unsigned i = 0; i < changer->module_count; i++) {
        tuning_replace(&backlog->sent[i], timeline_sent(changer->timeline, i));
        tuning_replace(&backlog->wanted[i], changer->setpoints[i].wanted);
    }
    backlog->due = due;
    backlog->expires = due + (due - now);
    backlog->has_later_changes = backlog->may_be_late = false;
}

void backlog_drop(Changer *changer)
{
    Backlog *backlog = &changer->backlog;
    for (unsigned i = 0; backlog->due && i < changer->module_count; i++) {
        tuning_replace(&backlog->sent[i], NULL);
        tuning_replace(&backlog->wanted[i], NULL);
    }
    backlog->due = 0;
}

// Does the snapshot have a shape that waits, and has the module been sent no other since?
static bool has_waiting_shape(const Changer *changer, const Module *module)
{
    const Tuning *sent_then = changer->backlog.sent[module->index];
    return !tuning_same_but_levels(module, sent_then, changer->backlog.wanted[module->index]) &&
           tuning_same_but_levels(module, sent_then,
                                  timeline_sent(changer->timeline, module->index));
}

void backlog_note_request(Changer *changer, const Module *module)
{
    Backlog *backlog = &changer->backlog;
    Tuning **raise = &backlog->wanted[module->index];
    const Tuning *wanted = changer->setpoints[module->index].wanted;
    backlog->has_later_changes = true;
    if (!backlog->due || tuning_equal(module, backlog->sent[module->index], *raise))
        return;
    const bool is_cut = has_waiting_shape(changer, module) && shape_is_cut(module, *raise, wanted);
    Tuning *left = tuning_between(module, *raise, wanted, 0, is_cut ? wanted : *raise);
    tuning_replace(raise, left);
    tuning_release(left);
    if (!left)
        backlog_drop(changer);
}

// For a module that was waiting already: what the last change asks of it, less any further raise.
static Tuning *new_part(const Changer *changer, Planner *planner, Order order)
{
    const Module *module = &changer->timeline->chain->modules[order.module];
    const Tuning *sent = timeline_sent(changer->timeline, order.module);
    if (!tuning_same_but_levels(module, sent, changer->setpoints[order.module].before))
        return planner_cut_of(planner, order);
    return planner_adopt(planner, tuning_between(module, sent, order.tuning, 0, order.tuning));
}

bool backlog_overtake(Changer *changer, Planner *planner, Orders orders, double time)
{
    if (!changer->is_holding || planner->change.now >= changer->due || changer->is_gliding ||
        changer->transition.old_side)
        return false;
    Orders parts = planner_list(planner, orders.count);
    for (const Order *order = orders.items; parts.items && order < orders.items + orders.count;
         order++) {
        if (!changer->setpoints[order->module].before)
            continue;
        if (changer->setpoints[order->module].was_waiting)
            planner_add(planner, &parts,
                        (Order){order->module, new_part(changer, planner, *order), order->span});
        else
            parts.items[parts.count++] = *order;
    }
    if (planner->arena.status != ARENA_OK || planner_judge(planner, parts) != VERDICT_SAFE)
        return false;
    changer_send(changer, parts, time);
    return true;
}

// Judges orders as if nothing were waiting: as a change from what has been sent.
static bool are_safe_alone(const Changer *changer, Orders orders)
{
    Timeline *timeline = changer->timeline;
    if (is_safe_at_a_glance(timeline, orders.items, orders.count))
        return true;
    Tuning *before[MAX_MODULES];
    Tuning *after[MAX_MODULES];
    timeline_sent_with(timeline, NULL, 0, before);
    timeline_sent_with(timeline, orders.items, orders.count, after);
    const uint64_t now = orders.items->span.start;
    const Change change = {
        timeline, now, changer->began, before, after, after, .lateness = changer->lateness};
    Judge *judge = judge_open(&change);
    const Verdict verdict = judge_orders(judge, orders.items, orders.count);
    judge_close(judge);
    return verdict == VERDICT_SAFE;
}

// A ramp that is cut into starts again slowly. A crossfade goes on at its pace.
static bool may_slow_a_cut(const Timeline *timeline, Order order)
{
    const Move *last = track_last(&timeline->tracks[order.module]);
    return !tuning_same_levels(&timeline->chain->modules[order.module], last->tuning,
                               order.tuning) ||
           order.tuning->bypass != last->tuning->bypass ||
           order.tuning->stay.most > last->tuning->stay.most ||
           (last->end > order.span.start && order.span.length != last->span.length);
}

void backlog_check_orders(Changer *changer, Orders orders)
{
    for (unsigned i = 0; changer->backlog.due && i < orders.count; i++)
        changer->backlog.may_be_late |= may_slow_a_cut(changer->timeline, orders.items[i]);
    if (changer->backlog.due && orders.count && !are_safe_alone(changer, orders))
        backlog_drop(changer);
}

static Tuning *with_shape(Planner *planner, const Module *module, const Tuning *levels,
                          const Tuning *shape)
{
    return planner_adopt(planner, tuning_between(module, levels, levels, 0, shape));
}

// Lists the raises that are left. For the judge, the change starts from the snapshot with those
// raises in it.
static Orders list_orders(Changer *changer, Planner *planner)
{
    const Backlog *backlog = &changer->backlog;
    Orders orders = planner_list(planner, changer->module_count);
    for (unsigned i = 0; i < changer->module_count; i++) {
        const Module *module = &changer->timeline->chain->modules[i];
        const Setpoint *setpoint = &changer->setpoints[i];
        const Tuning *sent = timeline_sent(changer->timeline, i);
        Tuning *raise = changer->before[i] = backlog->wanted[i];
        if (tuning_equal(module, backlog->sent[i], raise))
            continue;
        const bool has_shape = has_waiting_shape(changer, module);
        if (!has_shape)
            changer->before[i] = with_shape(planner, module, raise, backlog->sent[i]);
        Tuning *goal = with_shape(planner, module, raise, has_shape ? raise : sent);
        if (!goal || !changer->before[i])
            return (Orders){0};
        if (setpoint->is_unsent && (has_shape || tuning_only_rises(module, sent, goal)))
            planner_add(planner, &orders,
                        (Order){i, goal, {planner->change.now, setpoint->smoothing}});
    }
    return orders;
}

// Does the raise lift all sound alike? Then it cannot make the later changes overshoot.
static bool only_scales(const Changer *changer, Order order)
{
    const Timeline *timeline = changer->timeline;
    const Module *module = &timeline->chain->modules[order.module];
    const Tuning *sent = timeline_sent(timeline, order.module);
    bool scales = !paths_meet_from(&timeline->paths, order.module) &&
                  tuning_only_rises(module, sent, order.tuning);
    for (unsigned i = 0; scales && i < module->level_count; i++)
        scales = fabs(tuning_levels(order.tuning)[i]) <=
                 LARGEST_PLAIN_RAISE * fabs(tuning_levels(sent)[i]);
    return scales;
}

// The judge is asked unless all that the stages counted on has happened as planned.
static bool are_safe(const Changer *changer, const Planner *planner, Orders orders)
{
    bool all_scale = !changer->backlog.may_be_late;
    for (const Order *order = orders.items; order < orders.items + orders.count; order++) {
        if (changer_must_not_raise(changer, *order))
            return false;
        all_scale &= only_scales(changer, *order);
    }
    for (unsigned i = 0; i < changer->module_count; i++) // no shape was to come with them
        all_scale &= tuning_same_but_levels(&changer->timeline->chain->modules[i],
                                            changer->backlog.sent[i], changer->backlog.wanted[i]);
    return all_scale || planner_judge(planner, orders) == VERDICT_SAFE;
}

void backlog_send(Changer *changer, uint64_t now, double time)
{
    if (!changer->backlog.has_later_changes) {
        backlog_drop(changer);
        return;
    }
    Planner planner = {.change = changer_describe(changer, now)};
    planner_open(&planner);
    const Orders orders = list_orders(changer, &planner);
    const bool is_safe = orders.count && are_safe(changer, &planner, orders);
    // A dragged fader's moves get merged, and the judge then takes them to last a little longer.
    if (orders.count && !is_safe && now < changer->backlog.expires)
        changer->backlog.due = changer_after_a_step(changer, now);
    else
        backlog_drop(changer);
    if (is_safe)
        changer_send(changer, orders, time);
    planner_close(&planner);
}
