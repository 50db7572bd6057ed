#include "dsp/change/backlog.h"

#include "dsp/change/changer_state.h"
#include "dsp/change/glance.h"
#include "dsp/change/tones.h"

Backlog backlog_create(unsigned module_count, Arena *arena)
{
    return (Backlog){.sent = ARENA_NEW(arena, Tuning *, module_count),
                     .wanted = ARENA_NEW(arena, Tuning *, module_count)};
}

static void take(Changer *changer, uint64_t now)
{
    Backlog *backlog = &changer->backlog;
    uint64_t end = now;
    for (unsigned i = 0; i < changer->module_count; i++) {
        const Move *last = track_last(&changer->timeline->tracks[i]);
        tuning_replace(&backlog->sent[i], last->tuning);
        tuning_replace(&backlog->wanted[i], changer->setpoints[i].wanted);
        end = last->end > end ? last->end : end;
    }
    backlog->expires = end + (uint64_t)timeline_longest_stay(changer->timeline) + 1;
    backlog->has_later_changes = false;
}

void backlog_drop(Changer *changer)
{
    Backlog *backlog = &changer->backlog;
    for (unsigned i = 0; backlog->expires && i < changer->module_count; i++) {
        tuning_replace(&backlog->sent[i], NULL);
        tuning_replace(&backlog->wanted[i], NULL);
    }
    backlog->expires = 0;
}

static bool is_same_shape(const Module *module, const Tuning *a, const Tuning *b)
{
    return a->bypass == b->bypass && tuning_same_shape(module, a, b);
}

// Did a new shape wait then, and has no other been sent since?
static bool has_waiting_shape(const Changer *changer, const Module *module)
{
    const Tuning *sent_then = changer->backlog.sent[module->index];
    return !is_same_shape(module, sent_then, changer->backlog.wanted[module->index]) &&
           is_same_shape(module, sent_then, timeline_sent(changer->timeline, module->index));
}

// A later cut of the same module takes back that much of its raise, for good. What is returned
// has the levels that are left, and the shape that waits or else the one of that moment.
static Tuning *what_is_left(Changer *changer, Planner *planner, const Module *module)
{
    Tuning **then = &changer->backlog.wanted[module->index];
    const Tuning *wanted = changer->setpoints[module->index].wanted;
    const Tuning *shape = !has_waiting_shape(changer, module) ? changer->backlog.sent[module->index]
                          : shape_is_cut(module, *then, wanted) ? wanted
                                                                : *then;
    Tuning *left = planner_adopt(planner, tuning_between(module, *then, wanted, 0, shape));
    if (left)
        tuning_replace(then, left);
    return left;
}

// Also makes the planner's change start from the chain of that moment, with these raises in it.
static Orders list_orders(Changer *changer, Planner *planner)
{
    const Backlog *backlog = &changer->backlog;
    Orders orders = planner_list(planner, changer->module_count);
    for (unsigned i = 0; i < changer->module_count; i++) {
        const Module *module = &changer->timeline->chain->modules[i];
        const Setpoint *setpoint = &changer->setpoints[i];
        const Tuning *sent = timeline_sent(changer->timeline, i);
        changer->before[i] = backlog->sent[i];
        if (tuning_equal(module, backlog->sent[i], backlog->wanted[i]))
            continue;
        Tuning *left = changer->before[i] = what_is_left(changer, planner, module);
        if (!left)
            return (Orders){0};
        const bool has_shape = has_waiting_shape(changer, module);
        Tuning *goal =
            has_shape ? left : planner_adopt(planner, tuning_between(module, left, left, 0, sent));
        if (goal && setpoint->is_unsent && (has_shape || tuning_only_rises(module, sent, goal)))
            planner_add(planner, &orders,
                        (Order){i, goal, {planner->change.now, setpoint->smoothing}});
    }
    return orders;
}

// Sends all of it or none. Returns whether it still waits.
static bool try_to_send(Changer *changer, uint64_t now, double time)
{
    Planner planner = {.change = changer_describe(changer, now)};
    planner_open(&planner);
    const Orders orders = list_orders(changer, &planner);
    bool is_safe = orders.count && engine_has_room(changer->engine);
    for (unsigned i = 0; is_safe && i < orders.count; i++)
        is_safe = !changer_must_not_raise(changer, orders.items[i]);
    is_safe = is_safe && planner_judge(&planner, orders) == VERDICT_SAFE;
    if (is_safe) {
        backlog_drop(changer);
        changer_send(changer, orders, time);
    }
    planner_close(&planner);
    return orders.count && !is_safe;
}

// A glide has limits of its own, and a transition ends by itself, so neither needs a backlog.
void backlog_serve(Changer *changer, uint64_t now, double time)
{
    const Backlog *backlog = &changer->backlog;
    const bool is_needed =
        changer->unsent_count && !changer->is_gliding && !changer->transition.old_side;
    if (is_needed && backlog->expires && !backlog->has_later_changes)
        return;
    if (is_needed && backlog->expires && try_to_send(changer, now, time) && now < backlog->expires)
        return;
    backlog_drop(changer);
    if (is_needed && changer->unsent_count)
        take(changer, now);
}

// As a change of their own, from what has been sent.
static bool are_safe_alone(const Changer *changer, Orders orders)
{
    Timeline *timeline = changer->timeline;
    if (is_safe_at_a_glance(timeline, orders.items, orders.count))
        return true;
    Tuning *before[MAX_MODULES];
    Tuning *after[MAX_MODULES];
    for (unsigned i = 0; i < changer->module_count; i++)
        before[i] = after[i] = timeline_sent(timeline, i);
    for (unsigned i = 0; i < orders.count; i++)
        after[orders.items[i].module] = orders.items[i].tuning;
    const Change change = {timeline, orders.items->span.start,     changer->began, before, after,
                           after,    .lateness = changer->lateness};
    Judge *judge = judge_open(&change);
    const Verdict verdict = judge_orders(judge, orders.items, orders.count);
    judge_close(judge);
    return verdict == VERDICT_SAFE;
}

void backlog_check_orders(Changer *changer, Orders orders)
{
    if (changer->backlog.expires && orders.count && !are_safe_alone(changer, orders))
        backlog_drop(changer);
}
