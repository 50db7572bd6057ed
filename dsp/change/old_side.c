#include "dsp/change/old_side.h"

#include "dsp/base/maths.h"
#include "dsp/change/gauge.h"

static const double SLIGHT_CUT = 0.8; // which the responses may have got wrong

struct OldSide {
    Timeline *timeline;
    Tuning **first;        // what each of its modules had as the transition began
    Tuning **lowest;       // for each twin: the lowest levels and shape asked of its new module
    bool is_comparable;    // the levels of the two graphs are known, or unknown alike
    bool has_dropped_cuts; // cuts were too loud for the old graph, and may still be owed to it
    OutputSet louder;
    double *neutral_ratios; // for each crossing: the ratio of new to old that counts as no change
    Arena arena;
};

OldSide *old_side_create(const Chain *old, const Chain *chain)
{
    Arena arena = {0};
    OldSide *side = ARENA_NEW(&arena, OldSide, 1);
    Tuning **first = ARENA_NEW(&arena, Tuning *, old->module_count);
    Tuning **lowest = ARENA_NEW(&arena, Tuning *, old->module_count);
    double *neutral_ratios = ARENA_NEW(&arena, double, transition_most_crossings(chain));
    if (!neutral_ratios) {
        arena_free(&arena);
        return NULL;
    }
    *side = (OldSide){
        .first = first, .lowest = lowest, .neutral_ratios = neutral_ratios, .arena = arena};
    return side;
}

Timeline *old_side_timeline(const OldSide *side)
{
    return side->timeline;
}

Timeline *old_side_take_timeline(OldSide *side)
{
    Timeline *timeline = side->timeline;
    for (unsigned i = 0; timeline && i < timeline->chain->module_count; i++) {
        tuning_release(side->first[i]);
        tuning_release(side->lowest[i]);
    }
    side->timeline = NULL;
    return timeline;
}

void old_side_destroy(OldSide *side)
{
    if (side) {
        timeline_destroy(old_side_take_timeline(side));
        arena_free(&side->arena);
    }
}

OutputSet old_side_louder_outputs(const OldSide *side)
{
    return side->louder;
}

// One call's work.
typedef struct {
    OldSide *side;
    Sending sending;
    const Transition *transition;
    Planner planner; // of the old graph
    Tuning **old_tunings, **tunings;
    Gauge gauge;
    Tuning **uncut; // `tunings` without the cuts that twins have been sent; NULL if none have
} Work;

static Tuning **sent_with(const Timeline *timeline, Orders orders, Arena *arena)
{
    Tuning **tunings = ARENA_NEW(arena, Tuning *, timeline->chain->module_count);
    if (tunings)
        timeline_sent_with(timeline, orders.items, orders.count, tunings);
    return tunings;
}

static bool open_work(Work *work, OldSide *side, Sending sending, Orders orders)
{
    *work = (Work){side, sending, engine_transition(sending.engine),
                   .planner.change = {side->timeline, .now = sending.now, .began = sending.now}};
    planner_open(&work->planner);
    work->old_tunings = sent_with(side->timeline, (Orders){0}, &work->planner.arena);
    work->tunings = sent_with(sending.timeline, orders, &work->planner.arena);
    if (!work->tunings)
        return false;
    work->gauge = (Gauge){work->transition, &side->timeline->paths, &sending.timeline->paths,
                          .arena = &work->planner.arena};
    gauge_choose_tones(&work->gauge, work->old_tunings, work->tunings);
    return true;
}

// The same cuts for the twins. Those that come with the transition itself are from what the old
// graph has. Later ones are from the lowest that the new graph has had: a twin gets no raises, so a
// fader that goes up and down would otherwise lower it again each time. This updates `lowest`.
static Orders cuts_for_twins(Work *work, Orders orders, bool is_first, bool only_mutes)
{
    Orders cuts = planner_list(&work->planner, orders.count);
    for (const Order *order = orders.items; order < orders.items + orders.count; order++) {
        const Match match = work->transition->matches[order->module];
        if (match.is_kept || match.twin == NO_MODULE)
            continue;
        const Module *module = &work->sending.timeline->chain->modules[order->module];
        const Tuning *old = work->old_tunings[match.twin];
        Tuning **lowest = &work->side->lowest[match.twin];
        const Tuning *from = is_first ? old : *lowest;
        const bool with_shape = !only_mutes && tuning_same_but_levels(module, old, from) &&
                                shape_is_cut(module, from, order->tuning);
        Tuning *cut = tuning_lowered(module, old, from, order->tuning,
                                     with_shape ? order->tuning : old, only_mutes);
        planner_add(&work->planner, &cuts,
                    (Order){(unsigned)match.twin, planner_adopt(&work->planner, cut), order->span});
        Tuning *lower = is_first ? NULL
                                 : tuning_between(module, from, order->tuning, 0,
                                                  with_shape ? order->tuning : from);
        if (planner_adopt(&work->planner, lower))
            tuning_replace(lowest, lower);
    }
    return cuts;
}

static Tuning **copy_tunings(Work *work)
{
    const unsigned count = work->sending.timeline->chain->module_count;
    Tuning **copy = ARENA_NEW(&work->planner.arena, Tuning *, count);
    for (unsigned i = 0; copy && i < count; i++)
        copy[i] = work->tunings[i];
    return copy;
}

// Tells the judge what these orders for the old graph are to be measured against; false if memory
// runs out. Where paths cancel, a cut makes some tones louder. That is right if it does so in the
// new graph too, but not if the new graph has something else to hold them down.
static bool describe_change(Work *work, Orders orders)
{
    Change *change = &work->planner.change;
    change->before = change->after = work->side->first;
    change->goals = sent_with(change->timeline, orders, &work->planner.arena);
    if (orders.count && change->timeline->paths.has_merges &&
        gauge_stays_within_ends(&work->gauge, change->goals, work->old_tunings, work->tunings))
        change->after = change->goals;
    return change->goals != NULL;
}

static void send_cuts(Work *work, Orders cuts)
{
    const Change *change = &work->planner.change;
    const unsigned wanted = cuts.count;
    cuts = describe_change(work, cuts) ? planner_drop_loud_cuts(&work->planner, cuts) : cuts;
    work->side->has_dropped_cuts = cuts.count < wanted;
    for (const Order *cut = cuts.items; cut < cuts.items + cuts.count; cut++) {
        if (!timeline_try(change->timeline, *cut))
            continue;
        engine_retune_old(
            work->sending.engine, work->sending.time, cut->module,
            (Retuning){cut->tuning->bytes, cut->tuning->bypass, true, cut->span.length});
        timeline_keep(change->timeline, cut->module);
        if (!work->uncut)
            work->uncut = copy_tunings(work);
        if (work->uncut)
            work->uncut[work->transition->successors[cut->module]] = work->old_tunings[cut->module];
    }
}

// A trim is a cut that has no move on the timeline.
static void send_trim(const Work *work, unsigned crossing, double factor, unsigned smoothing)
{
    const int module = work->transition->crossings[crossing].trim->place.module;
    engine_trim(work->sending.engine, work->sending.time, crossing, factor, smoothing);
    if (module != NO_MODULE)
        timeline_mark_loud(work->side->timeline, (unsigned)module, work->sending.now + smoothing);
}

// A trim leaves no tone quieter than the new graph will play it. But where it stands in for a cut,
// the few tones in the old graph's notches must not keep all others loud.
static double trim_for(const Work *work, const double *fresh, const double *old, unsigned crossing)
{
    const double ratio = work->side->has_dropped_cuts
                             ? gauge_ratio_past_notches(&work->gauge, fresh, old, crossing)
                             : gauge_ratio(&work->gauge, fresh, old, crossing);
    return ratio / work->side->neutral_ratios[crossing];
}

static bool is_deeper_trim(const Work *work, unsigned crossing, double trim)
{
    return trim < SLIGHT_CUT * work->transition->crossings[crossing].trim->target;
}

// What the twins' cuts leave to be done. Where those have just begun a mute, both graphs will be
// silent, so they are compared without those cuts: a second mute may lie below a delay.
static void send_trims(Work *work, const double *fresh, unsigned smoothing)
{
    const OldSide *side = work->side;
    const double *old =
        gauge_old(&work->gauge, sent_with(side->timeline, (Orders){0}, &work->planner.arena));
    const double *old_uncut = NULL;
    const double *fresh_uncut = NULL;
    for (unsigned c = 0; old && fresh && c < work->transition->crossing_count; c++) {
        const bool is_muted = work->uncut && gauge_ratio(&work->gauge, old, old, c) == 0;
        if (is_muted && !old_uncut) {
            old_uncut = gauge_old(&work->gauge, work->old_tunings);
            fresh_uncut = gauge_fresh(&work->gauge, work->uncut);
        }
        if (is_muted && !(old_uncut && fresh_uncut))
            continue;
        const double trim =
            is_muted ? trim_for(work, fresh_uncut, old_uncut, c) : trim_for(work, fresh, old, c);
        if (is_deeper_trim(work, c, trim))
            send_trim(work, c, trim, smoothing);
    }
}

static void note_louder(Work *work, unsigned crossing)
{
    const int module = work->transition->crossings[crossing].outlet.module;
    for (size_t i = 0; i < COUNT_OF(work->side->louder.bits); i++)
        work->side->louder.bits[i] |= module == CHAIN_INPUT
                                          ? UINT64_MAX
                                          : work->sending.timeline->paths.outputs[module].bits[i];
}

// A signal may do anything to the level. A measured response is good enough to compare.
static bool has_known_level(const Module *module)
{
    return module_is_exact(module) || (module->measured && module->source_count == 1);
}

static unsigned count_unknown(const Chain *chain)
{
    unsigned count = 0;
    for (unsigned i = 0; i < chain->module_count; i++)
        count += !has_known_level(&chain->modules[i]);
    return count;
}

static bool is_comparable(const Work *work)
{
    const Chain *chain = work->sending.timeline->chain;
    unsigned with_twin = 0;
    for (unsigned i = 0; i < chain->module_count; i++)
        with_twin +=
            !has_known_level(&chain->modules[i]) && work->transition->matches[i].twin != NO_MODULE;
    return with_twin == count_unknown(chain) &&
           with_twin == count_unknown(work->side->timeline->chain);
}

// A cut that is made up for elsewhere is no cut, and would leave a hole until the crossfade.
static bool leave_no_hole(Work *work, Orders cuts, const double *old, const double *fresh)
{
    const size_t count = (size_t)work->transition->crossing_count * work->gauge.tones.count;
    const double *cut =
        gauge_old(&work->gauge, sent_with(work->side->timeline, cuts, &work->planner.arena));
    double *quieter = ARENA_NEW(&work->planner.arena, double, count);
    bool fits = cut && quieter;
    for (size_t i = 0; fits && i < count; i++)
        quieter[i] = fmin(old[i], fresh[i]);
    for (unsigned c = 0; fits && c < work->transition->crossing_count; c++)
        fits = gauge_ratio(&work->gauge, quieter, cut, c) <= TOLERATED_RISE;
    return fits;
}

// These orders, and for each other module one for what it has.
static Orders for_all_modules(Work *work, Orders orders, unsigned smoothing)
{
    const unsigned count = work->sending.timeline->chain->module_count;
    Orders all = planner_list(&work->planner, count);
    for (; all.items && all.count < count; all.count++)
        all.items[all.count] =
            (Order){all.count, work->tunings[all.count], {work->sending.now, smoothing}};
    for (unsigned i = 0; all.items && i < orders.count; i++)
        all.items[orders.items[i].module] = orders.items[i];
    return all;
}

static void begin_work(Work *work, unsigned smoothing)
{
    OldSide *side = work->side;
    const double *old = gauge_old(&work->gauge, work->old_tunings);
    const double *fresh = gauge_fresh(&work->gauge, work->tunings);
    const bool is_known = old && fresh;
    side->is_comparable = is_known && is_comparable(work);
    side->louder = (OutputSet){0};
    for (unsigned c = 0; c < work->transition->crossing_count; c++) {
        const double even =
            is_known && !side->is_comparable ? gauge_ratio(&work->gauge, fresh, old, c) : 1;
        side->neutral_ratios[c] = even > 0 && isfinite(even) ? even : 1;
        if (!side->is_comparable || gauge_ratio(&work->gauge, old, fresh, c) > TOLERATED_RISE)
            note_louder(work, c);
    }

    const Orders all = for_all_modules(work, (Orders){0}, smoothing);
    const Orders cuts = cuts_for_twins(work, all, true, false);
    send_cuts(work, !is_known || leave_no_hole(work, cuts, old, fresh)
                        ? cuts
                        : cuts_for_twins(work, all, true, true));
    send_trims(work, fresh, smoothing);
}

void old_side_begin(OldSide *side, Timeline *old, Sending sending, unsigned smoothing)
{
    Work work;
    side->timeline = old;
    timeline_forget_receipts(old);
    for (unsigned i = 0; i < old->chain->module_count; i++)
        side->first[i] = tuning_hold(timeline_sent(old, i));
    for (unsigned i = 0; i < sending.timeline->chain->module_count; i++) {
        const int twin = engine_transition(sending.engine)->matches[i].twin;
        if (twin != NO_MODULE)
            side->lowest[twin] = tuning_hold(timeline_sent(sending.timeline, i));
    }
    for (size_t i = 0; i < COUNT_OF(side->louder.bits); i++)
        side->louder.bits[i] = UINT64_MAX;
    for (size_t c = 0; c < transition_most_crossings(sending.timeline->chain); c++)
        side->neutral_ratios[c] = 1;
    if (open_work(&work, side, sending, (Orders){0}))
        begin_work(&work, smoothing);
    planner_close(&work.planner);
}

bool old_side_is_upset_by(OldSide *side, Sending sending, Orders orders)
{
    Order twins[MOST_TRIED * MAX_MODULES];
    Orders kept = {twins, 0};
    bool any_meets_a_path = false;
    for (const Order *order = orders.items; order < orders.items + orders.count; order++) {
        const Match match = engine_transition(sending.engine)->matches[order->module];
        if (!match.is_kept)
            continue;
        twins[kept.count++] = (Order){(unsigned)match.twin, order->tuning, order->span};
        any_meets_a_path |= paths_meet_from(&side->timeline->paths, (unsigned)match.twin);
    }
    if (!any_meets_a_path)
        return false;
    Work work;
    const bool is_upset = !open_work(&work, side, sending, orders) ||
                          !describe_change(&work, kept) ||
                          planner_judge(&work.planner, kept) == VERDICT_LOUD;
    planner_close(&work.planner);
    return is_upset;
}

// A kept module is in both graphs, so its order has reached the old one already.
static bool note_kept(Timeline *old, Sending sending, Orders orders)
{
    const Transition *transition = engine_transition(sending.engine);
    bool are_all_kept = true;
    for (unsigned i = 0; i < orders.count; i++) {
        Order order = orders.items[i];
        const Match match = transition->matches[order.module];
        are_all_kept &= match.is_kept;
        order.module = (unsigned)match.twin;
        if (match.is_kept && timeline_try(old, order))
            timeline_keep(old, order.module);
    }
    return are_all_kept;
}

static bool needs_deeper_trim(const Work *work, const double *fresh)
{
    const double *old = gauge_old(&work->gauge, work->old_tunings);
    for (unsigned c = 0; old && fresh && c < work->transition->crossing_count; c++)
        if (is_deeper_trim(work, c, trim_for(work, fresh, old, c)))
            return true;
    return false;
}

// These orders may have made room for a mute that was dropped. So if the old graph is too loud,
// each module is offered what it has already, of which only a mute counts as a cut.
static void follow_after_dropped_cuts(Work *work, Orders orders, unsigned smoothing)
{
    const unsigned quick = quick_fade(work->sending.timeline->chain);
    const double *fresh = gauge_fresh(&work->gauge, work->tunings);
    const bool offers_all = needs_deeper_trim(work, fresh);
    const Orders offered = offers_all ? for_all_modules(work, orders, quick) : orders;
    send_cuts(work, cuts_for_twins(work, offered, false, false));
    work->side->has_dropped_cuts |= !offers_all;
    send_trims(work, fresh, larger(smoothing, quick)); // it may make up for more than these orders
}

void old_side_follow(OldSide *side, Sending sending, Orders orders)
{
    Work work;
    if (note_kept(side->timeline, sending, orders) && !side->has_dropped_cuts)
        return;
    if (open_work(&work, side, sending, orders)) {
        unsigned shortest = UINT32_MAX;
        for (unsigned i = 0; i < orders.count; i++) {
            shortest = smaller(shortest, orders.items[i].span.length);
            if (!work.transition->matches[orders.items[i].module].is_kept)
                outputs_add(&side->louder,
                            &sending.timeline->paths.outputs[orders.items[i].module]);
        }
        if (side->has_dropped_cuts) {
            follow_after_dropped_cuts(&work, orders, shortest);
        } else {
            send_cuts(&work, cuts_for_twins(&work, orders, false, false));
            send_trims(&work, gauge_fresh(&work.gauge, work.tunings), shortest);
        }
    }
    planner_close(&work.planner);
}
