#include "dsp/change/judge.h"

#include "dsp/base/maths.h"
#include "dsp/change/motion.h"
#include "dsp/change/movers.h"
#include "dsp/change/steps.h"

// A tone so far under the loudest may rise to there. Without exact responses, the margin is wide.
static const double UNDER_LOUDEST = 0.025, UNDER_LOUDEST_INEXACT = 0.001, SILENT = 1e-5;
static const double LONGEST_ECHO = 2; // seconds of time constant, for a loop that hardly decays
enum { POINTS_IN_A_RAMP = 12 };

struct Judge {
    const Change *change;
    const Paths *paths;
    View with, without; // the orders
    Movers movers;
    OutputSet reached; // by the orders
    Tones tones;
    Flow *flow;             // NULL until it is needed
    double *limits, *found; // for each stimulus, for each output, for each tone
    double *echoes;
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

static bool is_moving(const Judge *judge, unsigned m)
{
    const Change *change = judge->change;
    const Module *module = &judge->paths->chain->modules[m];
    return judge->with.first_live[m] < judge->with.move_counts[m] ||
           !tuning_equal(module, change->before[m], change->after[m]) ||
           !tuning_equal(module, timeline_sent(change->timeline, m), change->after[m]);
}

static void choose_tones(Judge *judge, double *shifts)
{
    const Change *change = judge->change;
    const Chain *chain = judge->paths->chain;
    shifts_find(shifts, chain, change->after);
    for (unsigned m = 0; m < chain->module_count; m++) {
        const Track *track = &change->timeline->tracks[m];
        const Tuning *ends[] = {change->goals[m], change->after[m], change->before[m],
                                track->moves[judge->without.move_counts[m] - 1]->tuning,
                                track->moves[judge->with.first_live[m] - 1]->tuning};
        for (size_t i = 0; is_moving(judge, m) && i < COUNT_OF(ends); i++)
            tones_add_landmarks(&judge->tones, &chain->modules[m], ends[i], shifts[m]);
    }
    for (unsigned m = 0; m < chain->module_count && judge->tones.count < MOST_LANDMARKS / 8; m++)
        tones_add_landmarks(&judge->tones, &chain->modules[m], change->after[m], shifts[m]);
    tones_add_chain(&judge->tones, judge->paths);
    for (unsigned m = 0; m < chain->module_count; m++)
        judge->tones.has_shifts |= shifts[m] != 0;
    tones_complete(&judge->tones, chain->rate);
}

// False if all sums are made above the change, and are the same at every frequency.
static bool do_sums_matter(const Judge *judge)
{
    const Paths *paths = judge->paths;
    bool matter = paths->has_combs;
    for (unsigned m = 0; m < paths->chain->module_count; m++)
        matter |= paths_meet_from(paths, m) &&
                  (is_moving(judge, m) ||
                   !tuning_equal(&paths->chain->modules[m], judge->change->goals[m],
                                 judge->change->after[m]));
    return matter;
}

static size_t row_count(const Judge *judge)
{
    return (size_t)flow_stimulus_count(judge->flow) * judge->paths->chain->output.format.channels;
}

// A row is one stimulus at one output.
static const Bound *row_of(const Judge *judge, size_t row, unsigned *output)
{
    const Source *outputs = &judge->paths->chain->output;
    *output = (unsigned)(row % outputs->format.channels);
    return flow_at(judge->flow, (unsigned)(row / outputs->format.channels),
                   paths_tap(judge->paths, outputs->outlets[*output]));
}

// Paths that meet after a measured response may cancel, and its phase is not known. The loudest
// tone may then be far quieter than the flow has it.
static OutputSet outputs_that_may_cancel(const Paths *paths)
{
    OutputSet outputs = {0};
    for (unsigned m = 0; m < paths->chain->module_count; m++)
        if (paths->chain->modules[m].measured && paths->merges_below[m])
            outputs_add(&outputs, &paths->outputs[m]);
    return outputs;
}

static void find_limits(Judge *judge)
{
    const Change *change = judge->change;
    const unsigned tones = judge->tones.count;
    const double under =
        judge->paths->is_exact && !judge->paths->has_loops ? UNDER_LOUDEST : UNDER_LOUDEST_INEXACT;
    const OutputSet may_cancel = outputs_that_may_cancel(judge->paths);
    unsigned output = 0;
    for (unsigned end = 0; end < 2; end++) {
        flow_settle(judge->flow, end ? change->after : change->before);
        for (size_t row = 0; row < row_count(judge); row++) {
            const Bound *gains = row_of(judge, row, &output);
            for (unsigned i = 0; gains && i < tones; i++)
                judge->limits[row * tones + i] =
                    greater(judge->limits[row * tones + i], TOLERATED_RISE * gains[i].most);
        }
    }
    for (size_t row = 0; row < row_count(judge); row++) {
        double *limits = judge->limits + row * tones;
        double loudest = 0;
        for (unsigned i = 0; i < tones; i++)
            loudest = greater(loudest, limits[i]);
        row_of(judge, row, &output);
        const bool may_slide =
            outputs_have(&change->gliding, output) && !outputs_have(&may_cancel, output);
        const double least = may_slide ? loudest : under * loudest / TOLERATED_RISE;
        for (unsigned i = 0; i < tones; i++)
            limits[i] = greater(limits[i], greater(least, SILENT));
    }
}

static void find_echoes(Judge *judge)
{
    const Change *change = judge->change;
    const Chain *chain = judge->paths->chain;
    for (const Module *module = chain->modules; module < chain->modules + chain->module_count;
         module++) {
        if (!module->loop_piece)
            continue;
        const double gain = fmax(flow_loop_gain(judge->flow, change->before, module),
                                 flow_loop_gain(judge->flow, change->after, module));
        const double trip =
            fmax(change->before[module->index]->stay.most, change->after[module->index]->stay.most);
        judge->echoes[module->index] =
            gain > 0 ? fmin(trip / -log(fmin(gain, 1 - 1e-9)), LONGEST_ECHO * chain->rate) : 0;
    }
    judge->with.echoes = judge->without.echoes = judge->echoes;
}

static bool begin_flow(Judge *judge)
{
    const Chain *chain = judge->paths->chain;
    if (judge->flow || judge->arena.status != ARENA_OK)
        return judge->flow && !flow_has_failed(judge->flow);
    judge->echoes = ARENA_NEW(&judge->arena, double, chain->module_count);
    double *shifts = ARENA_NEW(&judge->arena, double, chain->module_count);
    if (!shifts)
        return false;
    choose_tones(judge, shifts);
    judge->flow = flow_create(judge->paths, &judge->tones, judge->change->after, &judge->arena);
    if (!judge->flow)
        return false;
    if (!do_sums_matter(judge))
        flow_add_in_phase(judge->flow);
    judge->limits = ARENA_NEW(&judge->arena, double, row_count(judge) * judge->tones.count);
    judge->found = ARENA_NEW(&judge->arena, double, row_count(judge) * judge->tones.count);
    if (!judge->found)
        return false;
    for (unsigned m = 0; m < chain->module_count; m++)
        if (is_moving(judge, m))
            flow_count_ceiling(judge->flow, m);
    find_echoes(judge);
    find_limits(judge);
    return !flow_has_failed(judge->flow);
}

// Keeps in `found` each gain that is past its limit. Returns whether there is one.
static bool find_excess(const Judge *judge)
{
    const unsigned tones = judge->tones.count;
    bool any = false;
    for (size_t row = 0; row < row_count(judge); row++) {
        unsigned output = 0;
        const Bound *gains = row_of(judge, row, &output);
        const bool counts = gains && outputs_have(&judge->reached, output);
        for (size_t i = 0, at = row * tones; i < tones; i++, at++) {
            const bool is_past =
                counts && gains[i].most > (judge->only_cuts_pass ? 0 : judge->limits[at]);
            judge->found[at] = is_past ? gains[i].most : 0;
            any |= is_past;
        }
    }
    return any;
}

static bool is_within_limits(const Judge *judge, Range samples)
{
    motion_flow(judge->flow, &judge->with, samples);
    return !find_excess(judge);
}

// A gain may be past its limit if earlier changes, which were judged in their time, make it so.
// That compares one bound with another, which means something only over a short stretch.
static bool is_quiet_enough(const Judge *judge, Range samples)
{
    const unsigned tones = judge->tones.count;
    if (is_within_limits(judge, samples))
        return true;
    motion_flow(judge->flow, &judge->without, samples);
    for (size_t row = 0; row < row_count(judge); row++) {
        unsigned output = 0;
        const Bound *gains = row_of(judge, row, &output);
        for (unsigned i = 0; i < tones; i++)
            if (judge->found[row * tones + i] > (gains ? ROUNDING * gains[i].most : 0))
                return false;
    }
    return true;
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
        if (!begin_flow(judge))
            return VERDICT_UNKNOWN;
        lags_find(&judge->with);
    }

    const bool any_meet = movers_find(&judge->movers, &judge->with, change->after, orders, count);
    if ((!any_meet && are_whole_fades(judge, orders, count)) ||
        are_steps_down(judge, orders, count))
        return VERDICT_SAFE;
    const bool can_tell = begin_flow(judge);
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
    bool any = !judge || (judge->paths->has_loops && !begin_flow(judge));
    for (unsigned m = 0; !any && judge->flow && m < judge->paths->chain->module_count; m++)
        any = judge->echoes[m] > 0;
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
