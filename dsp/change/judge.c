#include "dsp/change/judge.h"

#include "dsp/base/maths.h"
#include "dsp/change/motion.h"
#include "dsp/change/movers.h"
#include "dsp/change/steps.h"

enum { POINTS_IN_A_RAMP = 12 };

struct Judge {
    const Change *change;
    const Paths *paths;
    View with, without; // the orders
    Movers movers;
    OutputSet reached;    // by the orders
    Allowance *allowance; // NULL until it is needed
    Flow *flow;           // the allowance's
    bool only_cuts_pass;
    size_t budget;
    Arena arena;
};

Judge *judge_open(const Change *change)
{
    Arena arena = {0};
    Judge *judge = ARENA_NEW(&arena, Judge, 1);
    if (!judge)
        return NULL;
    judge->change = change;
    judge->paths = &change->timeline->paths;
    judge->budget = MOST_FLOW_BYTES;
    judge->arena = arena;
    judge->arena.budget = &judge->budget;
    judge->with = view_create(change->timeline, change->now, &judge->arena);
    judge->without = view_create(change->timeline, change->now, &judge->arena);
    judge->with.echoes_since = judge->without.echoes_since = change->began;
    judge->movers = movers_create(judge->paths, &judge->arena);
    if (judge->arena.status == ARENA_OK)
        return judge;
    judge_close(judge);
    return NULL;
}

void judge_close(Judge *judge)
{
    if (judge)
        arena_free(&judge->arena);
}

Lag judge_lag(const Judge *judge, unsigned module)
{
    const Lag lag = lag_of_module(&judge->with, module);
    return isinf(lag.least) ? (Lag){0} : lag;
}

// False if the chain cannot be worked through.
static bool has_allowance(Judge *judge)
{
    if (!judge->allowance && judge->arena.status == ARENA_OK)
        judge->allowance =
            allowance_create(judge->change, &judge->with, &judge->without, &judge->arena);
    if (!judge->allowance)
        return false;
    judge->flow = allowance_flow(judge->allowance);
    judge->with.echoes = judge->without.echoes = allowance_echoes(judge->allowance);
    return !flow_has_failed(judge->flow);
}

static bool is_within_limits(const Judge *judge, Range samples)
{
    motion_flow(judge->flow, &judge->with, samples);
    return !allowance_find_excess(judge->allowance, &judge->reached, judge->only_cuts_pass);
}

// A gain may be past its limit if earlier changes, which were judged in their time, make it so.
// That compares one bound with another, which means something only over a short stretch.
static bool is_quiet_enough(const Judge *judge, Range samples)
{
    if (is_within_limits(judge, samples))
        return true;
    motion_flow(judge->flow, &judge->without, samples);
    return allowance_excess_is_no_louder(judge->allowance);
}

// So short a stretch that no move that is heard in it gets far.
static double shortest_stretch(const Judge *judge, Range samples)
{
    const View *view = &judge->with;
    double shortest = INFINITY;
    for (unsigned m = 0; m < judge->paths->chain->module_count; m++) {
        const Track *track = &view->timeline->tracks[m];
        const Lag lag = view->first_live[m] < track->count ? judge_lag(judge, m) : (Lag){0};
        for (unsigned i = view->first_live[m]; i < track->count; i++) {
            const Move *move = track->moves[i];
            const double age = samples.low - (double)move->end - lag.most;
            if (samples.high >= (double)move->span.start + lag.least &&
                samples.low <= lag_end(view, lag, move))
                shortest = fmin(shortest, fmax(fmax(move->span.length, age), 4 * POINTS_IN_A_RAMP));
        }
    }
    return shortest / POINTS_IN_A_RAMP;
}

static bool is_safe_during(const Judge *judge, Range samples)
{
    const double stretches = (samples.high - samples.low) / shortest_stretch(judge, samples);
    if ((stretches <= POINTS_IN_A_RAMP / 3.0 ? is_quiet_enough(judge, samples)
                                             : is_within_limits(judge, samples)) ||
        flow_has_failed(judge->flow))
        return true;
    const double middle = (samples.low + samples.high) / 2;
    if (!is_quiet_enough(judge, (Range){middle, middle}))
        return false;
    return stretches <= 1 || (is_safe_during(judge, (Range){samples.low, middle}) &&
                              is_safe_during(judge, (Range){middle, samples.high}));
}

static bool has_filter_below(const Paths *paths, unsigned module)
{
    for (unsigned m = 0; m < paths->chain->module_count; m++)
        if (module_is_filter(&paths->chain->modules[m]) && reaches(paths->reach, module, m))
            return true;
    return false;
}

// Could the change from one shape to the other do anything at all to the level?
static bool is_unknown_change(const Judge *judge, unsigned m, const Tuning *from, const Tuning *to)
{
    const Module *module = &judge->paths->chain->modules[m];
    if (tuning_same_but_levels(module, from, to) ||
        !outputs_overlap(&judge->paths->outputs[m], &judge->reached) ||
        outputs_overlap(&judge->paths->outputs[m], &judge->change->gliding))
        return false;
    return !module_has_response(module) ||
           (module->type->shift && !(module->traits & SLIDES && from->bypass == to->bypass) &&
            has_filter_below(judge->paths, m));
}

static bool has_one_order(const Judge *judge, unsigned m)
{
    return judge->with.move_counts[m] == judge->without.move_counts[m] + 1;
}

static bool are_steps_down(const Judge *judge, const Order *orders, unsigned count)
{
    for (const Order *order = orders; order < orders + count; order++)
        if (!has_one_order(judge, order->module) ||
            !step_goes_down(judge->change->timeline, order->module))
            return false;
    return steps_down_are_safe(&judge->without);
}

// A new shape only takes weight from the earlier ones, which were judged in their time. So it is
// enough that the chain stays within its limits without those.
static bool is_quiet_new_shape(Judge *judge, unsigned m, Range samples)
{
    const unsigned first_live = judge->with.first_live[m];
    judge->with.first_live[m] = judge->with.move_counts[m] - 1;
    const bool is_quiet = is_within_limits(judge, samples);
    judge->with.first_live[m] = first_live;
    return is_quiet || step_has_quietest_shape(&judge->with, judge->flow, m);
}

static bool are_quiet_steps(Judge *judge, const Order *orders, unsigned count, Range samples)
{
    const bool may_step_down = steps_down_are_safe(&judge->without);
    bool are_quiet = true;
    for (unsigned i = 0; are_quiet && i < count; i++) {
        const unsigned m = orders[i].module;
        are_quiet =
            has_one_order(judge, m) &&
            ((may_step_down && step_goes_down(judge->change->timeline, m)) ||
             (step_only_reshapes(&judge->with, m) && is_quiet_new_shape(judge, m, samples)));
    }
    return are_quiet;
}

// Beside a change whose effect is unknown, the limits mean nothing, and only cuts are safe.
static Verdict work_through(Judge *judge, const Order *orders, unsigned count)
{
    const Change *change = judge->change;
    const unsigned modules = judge->paths->chain->module_count;
    Range samples = {INFINITY, (double)change->now};
    judge->only_cuts_pass = false;
    for (unsigned m = 0; m < modules; m++) {
        const Track *track = &change->timeline->tracks[m];
        const Tuning *sent = track->moves[judge->without.move_counts[m] - 1]->tuning;
        if (is_unknown_change(judge, m, sent, track_last(track)->tuning))
            return VERDICT_LOUD;
        judge->only_cuts_pass |= is_unknown_change(judge, m, sent, change->after[m]);
        for (unsigned i = judge->with.first_live[m]; i < track->count; i++)
            samples.high =
                fmax(samples.high, lag_end(&judge->with, judge_lag(judge, m), track->moves[i]) + 1);
    }
    for (unsigned i = 0; i < count; i++)
        samples.low = fmin(samples.low,
                           (double)orders[i].span.start + judge_lag(judge, orders[i].module).least);

    // What it comes to rest at is tried first, since a search by halves would come to that last.
    const bool is_safe = are_quiet_steps(judge, orders, count, samples) ||
                         (is_quiet_enough(judge, (Range){samples.high, samples.high}) &&
                          is_safe_during(judge, samples));
    return flow_has_failed(judge->flow) ? VERDICT_UNKNOWN : is_safe ? VERDICT_SAFE : VERDICT_LOUD;
}

static bool are_whole_fades(const Judge *judge, const Order *orders, unsigned count)
{
    const Change *change = judge->change;
    for (unsigned i = 0; i < count; i++) {
        const unsigned m = orders[i].module;
        if (!track_is_one_fade(&change->timeline->tracks[m], change->now) ||
            !tuning_equal(&judge->paths->chain->modules[m], orders[i].tuning, change->after[m]))
            return false;
    }
    return true;
}

// The orders are on the timeline.
static Verdict judge_tried(Judge *judge, const Order *orders, unsigned count)
{
    const Change *change = judge->change;
    judge->reached = (OutputSet){0};
    for (unsigned i = 0; i < count; i++)
        outputs_add(&judge->reached, &judge->paths->outputs[orders[i].module]);
    for (unsigned m = 0; m < judge->paths->chain->module_count; m++)
        judge->with.move_counts[m] = change->timeline->tracks[m].count;
    judge->with.is_below_all = NULL;
    lags_find(&judge->with);
    if (judge->paths->has_loops && !judge->flow) { // whose echoes keep moves alive for longer
        if (!has_allowance(judge))
            return VERDICT_UNKNOWN;
        lags_find(&judge->with);
    }

    const bool any_meet = movers_find(&judge->movers, &judge->with, change->after, orders, count);
    if ((!any_meet && are_whole_fades(judge, orders, count)) ||
        are_steps_down(judge, orders, count))
        return VERDICT_SAFE;
    const bool can_tell = has_allowance(judge);
    judge->with.is_below_all = judge->without.is_below_all = judge->movers.is_below_all;
    lags_find(&judge->with);
    lags_find(&judge->without);
    return can_tell ? work_through(judge, orders, count) : VERDICT_UNKNOWN;
}

static void release_tuning(void *tuning)
{
    tuning_release(tuning);
}

static Verdict judge_on_time(Judge *judge, const Order *orders, unsigned count)
{
    Timeline *timeline = judge->change->timeline;
    const unsigned tried = timeline_try_all(timeline, orders, count);
    const Verdict verdict = tried == count ? judge_tried(judge, orders, count) : VERDICT_UNKNOWN;
    timeline_take_all_back(timeline, orders, tried);
    return verdict;
}

// After a verdict: is an earlier move still to be heard where the orders are?
static bool has_moves_under_way(const Judge *judge)
{
    for (unsigned m = 0; m < judge->paths->chain->module_count; m++)
        if (judge->with.first_live[m] < judge->without.move_counts[m] &&
            outputs_overlap(&judge->paths->outputs[m], &judge->reached))
            return true;
    return false;
}

// Orders that are taken late meet the earlier moves further along their way.
static Verdict judge_late(Judge *judge, const Order *orders, unsigned count)
{
    Order *late = ARENA_NEW(&judge->arena, Order, count);
    for (unsigned i = 0; late && i < count; i++) {
        late[i] = orders[i];
        late[i].span.start += judge->change->lateness;
    }
    return late ? judge_on_time(judge, late, count) : VERDICT_UNKNOWN;
}

Verdict judge_orders(Judge *judge, const Order *orders, unsigned count)
{
    if (!count)
        return VERDICT_SAFE;
    if (!judge)
        return VERDICT_UNKNOWN;
    for (unsigned i = 0; i < count; i++) // the flow remembers their shapes
        if (!arena_adopt(&judge->arena, tuning_hold(orders[i].tuning), release_tuning))
            return VERDICT_UNKNOWN;
    const Verdict verdict = judge_on_time(judge, orders, count);
    return verdict == VERDICT_SAFE && judge->change->lateness && has_moves_under_way(judge)
               ? judge_late(judge, orders, count)
               : verdict;
}

bool judge_hears_echo(Judge *judge)
{
    bool any = !judge || (judge->paths->has_loops && !has_allowance(judge));
    for (unsigned m = 0; !any && judge->flow && m < judge->paths->chain->module_count; m++)
        any = judge->with.echoes[m] > 0;
    return any;
}

bool judge_has_cuts_under_way(Judge *judge)
{
    if (!judge)
        return false;
    const View *view = &judge->without;
    judge->without.is_below_all = NULL;
    lags_find(view);
    for (unsigned m = 0; m < judge->paths->chain->module_count; m++)
        for (unsigned i = view->first_live[m]; i < view->move_counts[m]; i++)
            if (view->timeline->tracks[m].moves[i]->directions & GOES_DOWN)
                return true;
    return false;
}
