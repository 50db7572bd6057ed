#include "dsp/change/backlog.h"

#include <stdlib.h>

#include "dsp/base/maths.h"
#include "dsp/change/changer_state.h"
#include "dsp/change/glance.h"
#include "dsp/change/tones.h"

// 40 dB. More could bring up sound that the judge took for silence.
static const double LARGEST_PLAIN_RAISE = 100;

// Snapshots are so many seconds apart, or further if more than so many would wait at once. One with
// a shape costs far more to judge, and needs its pinned moves, of which a track can spare only a
// few.
static const double SPACING = 0.08;
enum { MOST_WITH_LEVELS = 256, MOST_WITH_SHAPES = 12 };

struct Snapshot {
    Snapshot *next;
    uint64_t taken, due;    // samples; `due` is that of the last stage
    uint64_t expires;       // until then it is tried again
    bool has_later_changes; // otherwise the stages go as planned, and need no snapshot
    bool may_be_late;       // a later order may have slowed a cut that the raises wait for
    struct {
        Tuning *sent, *wanted;
    } modules[];
};

static void remove_snapshot(const Changer *changer, Snapshot **place)
{
    Snapshot *snapshot = *place;
    *place = snapshot->next;
    for (unsigned i = 0; i < changer->module_count; i++) {
        tuning_release(snapshot->modules[i].sent);
        tuning_release(snapshot->modules[i].wanted);
    }
    free(snapshot);
}

// A snapshot has the raises of all earlier ones. So it replaces those that are due no sooner, and
// one since which nothing has changed.
void backlog_take(Changer *changer, uint64_t now, uint64_t due)
{
    Snapshot **end = &changer->backlog.first;
    while (*end && (*end)->due < due && (*end)->has_later_changes)
        end = &(*end)->next;
    while (*end)
        remove_snapshot(changer, end);
    Snapshot *snapshot =
        malloc(sizeof *snapshot + changer->module_count * sizeof *snapshot->modules);
    if (!snapshot)
        return;
    *snapshot = (Snapshot){.taken = now, .due = due, .expires = due + (due - now)};
    for (unsigned i = 0; i < changer->module_count; i++) {
        snapshot->modules[i].sent = tuning_hold(timeline_sent(changer->timeline, i));
        snapshot->modules[i].wanted = tuning_hold(changer->setpoints[i].wanted);
    }
    *end = snapshot;
    const double retries = 2 * SPACING * changer->timeline->chain->rate;
    timeline_pin(changer->timeline, due + (uint64_t)retries);
}

void backlog_drop(Changer *changer)
{
    while (changer->backlog.first)
        remove_snapshot(changer, &changer->backlog.first);
}

uint64_t backlog_due(const Changer *changer)
{
    return changer->backlog.first ? changer->backlog.first->due : UINT64_MAX;
}

uint64_t backlog_next_plan(const Changer *changer)
{
    const Chain *chain = changer->timeline->chain;
    const Snapshot *last = changer->backlog.first;
    while (last && last->next)
        last = last->next;
    unsigned most = 0;
    for (unsigned i = 0; last && i < changer->module_count; i++) {
        const Module *module = &chain->modules[i];
        const Tuning *wanted = changer->setpoints[i].wanted;
        if (!changer->setpoints[i].is_unsent ||
            tuning_equal(module, wanted, last->modules[i].wanted))
            continue;
        const bool has_shape =
            !tuning_same_but_levels(module, wanted, timeline_sent(changer->timeline, i));
        most = larger(most, has_shape ? MOST_WITH_SHAPES : MOST_WITH_LEVELS);
    }
    if (!most)
        return UINT64_MAX;
    return last->taken +
           (uint64_t)fmax(SPACING * chain->rate, (double)(last->due - last->taken) / most);
}

// Does the snapshot have a shape that waits, and has the module been sent no other since?
static bool has_waiting_shape(const Changer *changer, const Snapshot *snapshot,
                              const Module *module)
{
    const Tuning *sent_then = snapshot->modules[module->index].sent;
    return !tuning_same_but_levels(module, sent_then, snapshot->modules[module->index].wanted) &&
           tuning_same_but_levels(module, sent_then,
                                  timeline_sent(changer->timeline, module->index));
}

// False if memory runs out.
static bool take_back_raise(const Changer *changer, Snapshot *snapshot, const Module *module)
{
    Tuning **raise = &snapshot->modules[module->index].wanted;
    const Tuning *wanted = changer->setpoints[module->index].wanted;
    if (tuning_equal(module, snapshot->modules[module->index].sent, *raise))
        return true;
    const bool is_cut =
        has_waiting_shape(changer, snapshot, module) && shape_is_cut(module, *raise, wanted);
    Tuning *left = tuning_between(module, *raise, wanted, 0, is_cut ? wanted : *raise);
    tuning_release(*raise);
    *raise = left;
    return left != NULL;
}

void backlog_note_request(Changer *changer, const Module *module)
{
    for (Snapshot *snapshot = changer->backlog.first; snapshot; snapshot = snapshot->next) {
        snapshot->has_later_changes = true;
        if (!take_back_raise(changer, snapshot, module)) {
            backlog_drop(changer);
            return;
        }
    }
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

// A ramp that is cut into starts again slowly, and a longer stay holds the old sound for longer. A
// crossfade goes on at its pace.
static bool may_slow_a_cut(const Timeline *timeline, Order order)
{
    const Move *last = track_last(&timeline->tracks[order.module]);
    return !tuning_same_levels(&timeline->chain->modules[order.module], last->tuning,
                               order.tuning) ||
           order.tuning->bypass != last->tuning->bypass ||
           order.tuning->stay.most > last->tuning->stay.most ||
           order.tuning->stay.ringing > last->tuning->stay.ringing ||
           (last->end > order.span.start && order.span.length != last->span.length);
}

void backlog_check_orders(Changer *changer, Orders orders)
{
    if (!changer->backlog.first || !orders.count)
        return;
    bool may_slow = false;
    for (unsigned i = 0; i < orders.count; i++)
        may_slow |= may_slow_a_cut(changer->timeline, orders.items[i]);
    for (Snapshot *snapshot = changer->backlog.first; snapshot; snapshot = snapshot->next)
        snapshot->may_be_late |= may_slow;
    if (!are_safe_alone(changer, orders))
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
    const Snapshot *snapshot = changer->backlog.first;
    Orders orders = planner_list(planner, changer->module_count);
    for (unsigned i = 0; i < changer->module_count; i++) {
        const Module *module = &changer->timeline->chain->modules[i];
        const Setpoint *setpoint = &changer->setpoints[i];
        const Tuning *sent = timeline_sent(changer->timeline, i);
        Tuning *raise = changer->before[i] = snapshot->modules[i].wanted;
        if (tuning_equal(module, snapshot->modules[i].sent, raise))
            continue;
        const bool has_shape = has_waiting_shape(changer, snapshot, module);
        if (!has_shape)
            changer->before[i] = with_shape(planner, module, raise, snapshot->modules[i].sent);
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
    const Snapshot *snapshot = changer->backlog.first;
    bool all_scale = !snapshot->may_be_late;
    for (const Order *order = orders.items; order < orders.items + orders.count; order++) {
        if (changer_must_not_raise(changer, *order))
            return false;
        all_scale &= only_scales(changer, *order);
    }
    for (unsigned i = 0; i < changer->module_count; i++) // no shape was to come with them
        all_scale &= tuning_same_but_levels(&changer->timeline->chain->modules[i],
                                            snapshot->modules[i].sent, snapshot->modules[i].wanted);
    return all_scale || planner_judge(planner, orders) == VERDICT_SAFE;
}

// The later snapshots go on waiting for their own shapes. They were planned with these raises in
// them, so the backlog is hidden from backlog_check_orders(), which would drop it.
static void send_raises(Changer *changer, Orders orders, double time)
{
    Snapshot *first = changer->backlog.first;
    for (const Order *order = orders.items; order < orders.items + orders.count; order++) {
        const Module *module = &changer->timeline->chain->modules[order->module];
        if (!has_waiting_shape(changer, first, module))
            continue;
        for (Snapshot *later = first->next; later; later = later->next) {
            later->may_be_late = true;
            tuning_replace(&later->modules[order->module].sent, order->tuning);
        }
    }
    changer->backlog.first = NULL;
    changer_send(changer, orders, time);
    changer->backlog.first = first;
}

void backlog_send(Changer *changer, uint64_t now, double time)
{
    Snapshot *first = changer->backlog.first;
    if (!first->has_later_changes) {
        backlog_drop(changer);
        return;
    }
    Planner planner = {.change = changer_describe(changer, now)};
    planner_open(&planner);
    const Orders orders = list_orders(changer, &planner);
    const bool is_safe = orders.count && are_safe(changer, &planner, orders);
    if (is_safe)
        send_raises(changer, orders, time);
    // A dragged fader's moves get merged, and the judge then takes them to last a little longer.
    if (orders.count && !is_safe && now < first->expires)
        first->due = changer_after_a_step(changer, now);
    else
        remove_snapshot(changer, &changer->backlog.first);
    planner_close(&planner);
}
