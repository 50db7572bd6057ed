#include "dsp/change/ways.h"

#include "dsp/base/maths.h"
#include "dsp/change/glance.h"
#include "dsp/change/side_by_side.h"
#include "dsp/change/warm_up.h"

static const double SLOW_CUT = 0.1; // seconds of smoothing

// The whole of each setpoint that is unsent: either those with no smoothing, or the others.
static Orders list_orders(const Changer *changer, uint64_t now, bool switches)
{
    Orders orders = {changer->orders, 0};
    for (unsigned i = 0; i < changer->module_count; i++) {
        const Setpoint *setpoint = &changer->setpoints[i];
        if (!setpoint->is_unsent)
            continue;
        const unsigned length =
            larger(setpoint->smoothing,
                   setpoint->not_before > now ? (unsigned)(setpoint->not_before - now) : 0);
        if (switches == (length == 0))
            orders.items[orders.count++] = (Order){i, setpoint->wanted, {now, length}};
    }
    return orders;
}

static Orders without_held_raises(const Changer *changer, Planner *planner, Orders orders)
{
    Orders left = {orders.items, 0};
    for (const Order *order = orders.items; order < orders.items + orders.count; order++) {
        if (changer_must_not_raise(changer, *order))
            planner_add(planner, &left,
                        (Order){order->module, planner_cut_of(planner, *order), order->span});
        else
            left.items[left.count++] = *order;
    }
    return left;
}

typedef bool OrderTest(const Changer *changer, unsigned module);

static bool is_in_last_change(const Changer *changer, unsigned module)
{
    return changer->setpoints[module].before != NULL;
}

static bool feeds_a_loop(const Changer *changer, unsigned module)
{
    const Paths *paths = &changer->timeline->paths;
    for (unsigned i = 0; i < changer->module_count; i++)
        if (paths->chain->modules[i].loop_piece && reaches(paths->reach, module, i))
            return true;
    return false;
}

// Sends the orders that pass the test, if there are others, and they are safe without those.
static bool send_some(Changer *changer, Planner *planner, Orders orders, OrderTest *test,
                      double time)
{
    Orders some = planner_list(planner, orders.count);
    for (unsigned i = 0; some.items && i < orders.count; i++)
        if (test(changer, orders.items[i].module))
            some.items[some.count++] = orders.items[i];
    if (!some.items || !some.count || some.count == orders.count ||
        planner_judge(planner, some) != VERDICT_SAFE)
        return false;
    changer_send(changer, some, time);
    return true;
}

// A raise that waited for so slow a cut would leave a long hole.
static bool is_long_dip(const Changer *changer, Orders cuts, uint64_t wait)
{
    const double longest = SLOW_CUT * changer->timeline->chain->rate;
    for (unsigned i = 0; (double)wait > longest && i < cuts.count; i++)
        if (cuts.items[i].span.length > longest)
            return true;
    return false;
}

// An echo can leave no way that is safe for certain. Anything else waits until there is one.
static uint64_t send_step(Changer *changer, Planner *planner, Orders orders, Orders cuts,
                          double time)
{
    Orders part = planner_furthest(planner, orders, cuts);
    if (!part.count && changer->is_holding && !changer->is_gliding &&
        !engine_transition(changer->engine) && !judge_has_cuts_under_way(planner->judge)) {
        if (changer->has_new_request && side_by_side_begin(changer, orders, cuts, time))
            return planner->change.now;
        if (changer->timeline->paths.has_loops)
            part = planner_last_resort(planner, orders);
    }
    changer_send(changer, part, time);
    return changer_after_a_step(changer, planner->change.now);
}

// New modules would take longer to warm up than the cuts still take to be heard.
static bool only_waits_for_cuts(const Changer *changer, Planner *planner, Orders orders)
{
    bool waits = changer->is_holding;
    for (const Order *order = orders.items; waits && order < orders.items + orders.count; order++)
        waits = tuning_only_rises(&changer->timeline->chain->modules[order->module],
                                  timeline_sent(changer->timeline, order->module), order->tuning);
    return waits && judge_has_cuts_under_way(planner->judge);
}

// A cut that is too loud by itself can be heard at once only as a trim, which takes a transition of
// its own. So the one that is under way makes way.
static bool make_way_for_cuts(Changer *changer, Orders orders, Orders cuts, double time)
{
    const uint64_t now = orders.items->span.start;
    if (!changer->transition.old_side)
        return false;
    if (!warm_up_is_nearly_over(changer, now))
        return side_by_side_restart(changer, orders, cuts, time);
    warm_up_hurry(changer, now);
    return false;
}

// Sends what it can of a change that is too loud as a whole. Returns when to look at the rest.
static uint64_t send_part(Changer *changer, Planner *planner, Orders orders, double time)
{
    const uint64_t now = planner->change.now;
    const bool is_dragged = changer->is_holding && changer->has_new_request;
    if (is_dragged && send_some(changer, planner, orders, is_in_last_change, time))
        return now + 1; // a harmless change does not wait for an earlier one

    const Orders all_cuts = planner_cuts(planner, orders);
    const Orders cuts = planner_drop_loud_cuts(planner, all_cuts);
    if (changer->is_gliding || is_dragged) {
        const uint64_t next = send_step(changer, planner, orders, cuts, time);
        // Stages give the rest a time to be sent, which steps alone might never find.
        return changer->is_gliding || changer->backlog.first ? next : now + 1;
    }

    if (cuts.count < all_cuts.count && make_way_for_cuts(changer, orders, all_cuts, time))
        return now;

    Stages stages = {0};
    const bool has_stages =
        cuts.count == all_cuts.count && planner_stages(planner, orders, cuts, &stages);
    if ((!has_stages || is_long_dip(changer, cuts, stages.next - now)) &&
        !only_waits_for_cuts(changer, planner, orders) &&
        side_by_side_begin(changer, orders, all_cuts, time))
        return now;
    if (has_stages) {
        changer_send(changer, stages.first, time);
        backlog_take(changer, now, stages.last);
        return stages.next;
    }
    if (send_some(changer, planner, orders, feeds_a_loop, time))
        return now + 1; // which may leave the rest free to go side by side
    return send_step(changer, planner, orders, cuts, time);
}

static bool is_plain_case(const Changer *changer, Orders orders)
{
    bool is_plain = !changer->is_holding && !changer->is_gliding && !changer->transition.old_side;
    for (unsigned i = 0; is_plain && i < orders.count; i++)
        is_plain = !changer_must_not_raise(changer, orders.items[i]);
    for (unsigned i = 0; is_plain && i < changer->module_count; i++)
        is_plain = !changer->setpoints[i].glide_end;
    return is_plain;
}

static bool upsets_old_side(void *context, Orders orders, uint64_t now)
{
    const Changer *changer = context;
    const Sending sending = {changer->engine, changer->timeline, .now = now};
    return changer->transition.old_side &&
           old_side_is_upset_by(changer->transition.old_side, sending, orders);
}

// Returns when to look again, if anything is left.
static uint64_t send_setpoints(Changer *changer, uint64_t now, double time)
{
    changer_send(changer, list_orders(changer, now, true), time); // a switch is always exact
    Orders orders = list_orders(changer, now, false);
    if (changer->timeline->has_marks)
        leftovers_find_marked(changer->leftovers, changer->timeline);
    if (!orders.count || (is_plain_case(changer, orders) &&
                          is_safe_at_a_glance(changer->timeline, orders.items, orders.count))) {
        changer_send(changer, orders, time);
        return now + 1;
    }
    Planner planner = {.change = changer_describe(changer, now),
                       .veto = {upsets_old_side, changer}};
    planner_open(&planner);
    orders = without_held_raises(changer, &planner, orders);
    uint64_t due = changer_after_a_step(changer, now);
    if (backlog_overtake(changer, &planner, orders, time))
        due = changer->due;
    else if (planner_judge(&planner, orders) == VERDICT_SAFE)
        changer_send(changer, orders, time);
    else
        due = send_part(changer, &planner, orders, time);
    planner_close(&planner);
    return due;
}

// Only once the requests have paused, since it builds modules.
static void restart_if_sooner(Changer *changer, uint64_t now, double time)
{
    if (!changer->unsent_count || changer->has_new_request || changer->is_gliding)
        return;
    const Orders orders = list_orders(changer, now, false);
    if (orders.count && warm_up_is_in_the_way(changer, orders))
        side_by_side_restart(changer, orders, (Orders){0}, time);
}

uint64_t ways_send(Changer *changer, uint64_t now, double time)
{
    const uint64_t due = send_setpoints(changer, now, time);
    restart_if_sooner(changer, now, time);
    return due;
}
