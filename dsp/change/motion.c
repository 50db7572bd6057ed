#include "dsp/change/motion.h"

#include "dsp/base/maths.h"

typedef struct {
    const View *view;
    Range samples; // at the outputs
} Moment;

// A module's moves, as they are heard by way of one of its channels.
typedef struct {
    Move *const *moves;
    unsigned first, end; // the first is at rest
    Range times;         // at the module
    Lag lag;
    double echoes_since;
} Past;

static Range joined(Range range, double value)
{
    return (Range){lesser(range.low, value), greater(range.high, value)};
}

// Gives the values that something takes between two times.
typedef Range Course(const Past *past, unsigned index, Range times);

// Each move holds until the next begins. `index` is that of a ramp.
static Range ramp_course(const Past *past, unsigned index, Range times)
{
    Range range = {INFINITY, -INFINITY};
    for (unsigned i = past->first; i < past->end; i++) {
        const double from =
            i == past->first ? times.low : greater(times.low, (double)past->moves[i]->span.start);
        const double to = i + 1 == past->end
                              ? times.high
                              : lesser(times.high, (double)past->moves[i + 1]->span.start);
        if (from > to || (i + 1 < past->end && from >= (double)past->moves[i + 1]->span.start))
            continue;
        const Ramp *ramp = &past->moves[i]->ramps[index];
        range = joined(joined(range, ramp_value(ramp, from)), ramp_value(ramp, to));
    }
    return range;
}

// The weight of the shape of move `index`.
static Range fade_course(const Past *past, unsigned index, Range times)
{
    const Move *move = past->moves[index];
    const Ramp fade = {0, 1, move->fade};
    Range weight = move->has_unknown_curve
                       ? (Range){times.low >= (double)span_end(move->fade),
                                 times.high >= (double)move->fade.start}
                       : (Range){ramp_value(&fade, times.low), ramp_value(&fade, times.high)};
    for (unsigned i = index + 1; weight.high < 1 && i < past->end; i++)
        if (past->moves[i]->shortens_fades && times.high > (double)past->moves[i]->span.start)
            weight.high = 1;
    return weight;
}

// What was there before goes on sounding, fainter by 1/e in each time constant.
static Range with_tail(const Past *past, Course *course, unsigned index, Range range,
                       double constant, double since)
{
    enum { STEPS = 2 }; // in a time constant
    const Range present = range;
    const double earliest = greater(since, (double)past->moves[past->first + 1]->span.start) - 1;
    const double decay = exp(-1.0 / STEPS);
    double to = past->times.low;
    double share = 1;
    for (unsigned i = 0; constant > 0 && i < STEPS * RINGING_TIMES && to > earliest; i++) {
        const double from = greater(to - constant / STEPS, earliest);
        const Range then = course(past, index, (Range){from, to});
        range = joined(range, present.low + share * (then.low - present.low));
        range = joined(range, present.high + share * (then.high - present.high));
        to = from;
        share *= decay;
    }
    return range;
}

static Range heard(const Past *past, Course *course, unsigned index)
{
    const Range present = course(past, index, past->times);
    if (past->first + 1 == past->end || past->lag.ringing + past->lag.echo == 0)
        return present;
    const Range ringing = with_tail(past, course, index, present, past->lag.ringing, 0);
    const Range echo = with_tail(past, course, index, present, past->lag.echo, past->echoes_since);
    return joined(joined(ringing, echo.low), echo.high);
}

// Most ramps rest all through a drag, and then their tails need not be followed.
static Range heard_ramp(const Past *past, unsigned index)
{
    const double value = past->moves[past->first]->ramps[index].to;
    for (unsigned i = past->first; i < past->end; i++) {
        const Ramp *ramp = &past->moves[i]->ramps[index];
        if (ramp->from != value || ramp->to != value)
            return heard(past, ramp_course, index);
    }
    return (Range){value, value};
}

// The level that goes with the shape of move `index`. It is the module's level of the moment,
// unless a move has made that jump: the shapes before that one keep the level that they had.
static Range level_for(const Past *past, const Flow *flow, const Module *module, unsigned route,
                       unsigned index)
{
    if (!flow_counts_levels(flow, module))
        return (Range){1, 1};
    Past own = *past;
    for (own.first = index; own.first > past->first && !past->moves[own.first]->levels_jump;)
        own.first--;
    for (own.end = index + 1; own.end < past->end && !past->moves[own.end]->levels_jump;)
        own.end++;
    if (own.first != past->first)
        own.times = (Range){greater(own.times.low, (double)past->moves[own.first]->span.start),
                            greater(own.times.high, (double)past->moves[own.first]->span.start)};
    const Range level = heard_ramp(&own, route % module->level_count);
    if (module->type->takes || level.low >= 0)
        return level;
    return (Range){greater(-level.high, 0), greater(level.high, -level.low)}; // a generator's peak
}

// False if the module itself is silent all the while.
static bool own_gains(const Past *past, Flow *flow, const Module *module, unsigned route,
                      Bound *gains)
{
    const unsigned count = flow_tone_count(flow);
    unsigned first = past->end - 1; // the last shape that has wholly taken over
    Range weights[MOST_MOVES + MOST_TRIED];
    for (const Move *slower = NULL; first > past->first; first--) {
        const Move *move = past->moves[first];
        const bool has_begun =
            move->parts & MOVES_SHAPE && past->times.high >= (double)move->span.start;
        weights[first] = has_begun ? heard(past, fade_course, first) : (Range){0};
        if (slower && move_still_waited(move, slower))
            weights[first].low = 0;
        slower = move->slows_fades ? move : slower;
        if (weights[first].low == 1)
            break;
    }
    bool sounds = false;
    Range level = {0};
    bool is_level_known = false;
    for (unsigned i = first; i < past->end; i++) {
        is_level_known &= !past->moves[i]->levels_jump;
        if (i > first && weights[i].high == 0)
            continue;
        level = is_level_known ? level : level_for(past, flow, module, route, i);
        is_level_known = true;
        const Bound *shape = flow_shape(flow, module, past->moves[i]->tuning, route);
        sounds |= level.low != 0 || level.high != 0;
        for (unsigned k = 0; k < count; k++) {
            const Bound gain = bound_scaled(shape[k], level);
            gains[k] = i == first ? gain : bound_blend(gains[k], gain, weights[i]);
        }
    }
    return sounds;
}

static bool moving_gains(void *context, Flow *flow, const Module *module, unsigned route,
                         Bound *gains)
{
    const Moment *moment = context;
    const View *view = moment->view;
    const unsigned m = module->index;
    const Route ends = module_route(module, route);
    const Lag lag = view->lags[view->timeline->paths.first_tap[m] + ends.out];
    if (isinf(lag.least) || route_is_shut(view, module, route))
        return false;
    const double frame = module->in.size ? module->in.hop + module->in.size : 0;
    const Past past = {view->timeline->tracks[m].moves,
                       view->first_live[m] - 1,
                       view->move_counts[m],
                       {moment->samples.low - lag.most - frame, moment->samples.high - lag.least},
                       lag,
                       (double)view->echoes_since};

    const bool sounds = own_gains(&past, flow, module, route, gains);
    const Range bypass = heard_ramp(&past, module->level_count);
    if (bypass.high == 0)
        return sounds;
    const Bound *dry = flow_shape(flow, module, NULL, route);
    for (unsigned k = 0; k < flow_tone_count(flow); k++)
        gains[k] = bound_blend(gains[k], ends.in == ends.out ? dry[k] : (Bound){0}, bypass);
    return true;
}

void motion_flow(Flow *flow, const View *view, Range samples)
{
    flow_run(flow, moving_gains, &(Moment){view, samples});
}
