// The delay's memory, and its work on the audio thread.
#include <string.h>

#include "dsp/base/maths.h"
#include "dsp/modules/delay/delay.h"
#include "dsp/modules/delay/fixed.h"
#include "dsp/parts/history.h"
#include "dsp/parts/knob.h"

// A loop that runs away is held here, so that it dies down soon after its gain is lowered.
static const float LOOP_LIMIT = 1e6F;

typedef struct {
    Reader reader;
    Fixed *fixed; // NULL for floating point
    History history;
    uint32_t read_row, write_row;
    bool closes_loop;
    unsigned taps;
    unsigned width;          // knobs for each tap: channels, or elements
    Knob *knobs, *old_knobs; // the second during a crossfade
    const float *located;    // the signal whose places are in the scratch arrays, or NULL
} Delay;

static bool make_table(Reader *reader, const Module *module, Arena *arena)
{
    const double bandwidth = number(&module->values[BANDWIDTH]);
    double *table = ARENA_NEW(arena, double, (size_t)reader->arms * reader->length);
    reader->table = table;
    if (table && bandwidth < 1)
        return polyphase_fitted(table, reader->length / 2, reader->arms, bandwidth);
    if (table)
        polyphase_kaiser(table, reader->length / 2, reader->arms);
    return table != NULL;
}

// Real parts only. On frames, a list may belong to an element as well as to a channel.
static void fill_initial(History *history, const Module *module)
{
    const Value *initial = &module->values[INITIAL];
    const unsigned kept = smaller(initial->columns, history->mask + 1);
    for (unsigned channel = 0; initial->given && channel < module->channels; channel++) {
        const unsigned plane = channel * format_parts(module->in);
        if (initial->given->kind != IS_LIST)
            history_fill(history, plane, (float)number(initial));
        for (unsigned column = 0; column < history->width; column++) {
            const unsigned list =
                initial->rows == module->in.size ? column : channel % initial->rows;
            for (unsigned age = 1; age <= kept; age++)
                history_set(history, plane, -age, column,
                            (float)number_at(initial, list, initial->columns - age));
        }
    }
}

void *delay_create(const Module *module, Arena *arena)
{
    const Value *times = delay_times(module);
    Delay *delay = ARENA_NEW(arena, Delay, 1);
    if (!delay)
        return NULL;
    *delay = (Delay){
        .reader = delay_reader(module),
        .closes_loop = module->loop_piece != 0,
        .taps = times->rows,
        .width = times->columns,
        .knobs = ARENA_NEW(arena, Knob, value_size(times)),
        .old_knobs = ARENA_NEW(arena, Knob, value_size(times)),
    };
    const unsigned reach = delay->reader.length + (module->in.size ? 1 : PIECE);
    if (!history_init(&delay->history, arena, format_planes(module->in),
                      (unsigned)delay->reader.most + 1 + reach, reach,
                      larger(module->in.size, 1)) ||
        (delay->reader.kind == FIR && !make_table(&delay->reader, module, arena)))
        return NULL;
    if (module->values[FIXED].given) {
        delay->fixed = fixed_create(module->values[FIXED].members, &delay->reader, arena);
        if (!delay->fixed)
            return NULL;
    }
    for (size_t i = 0; i < value_size(times); i++)
        delay->knobs[i] =
            knob_for(times, (unsigned)(i / delay->width), (unsigned)(i % delay->width));
    fill_initial(&delay->history, module);
    return delay;
}

Retuned delay_retune(void *state, const void *bytes, Span span)
{
    Delay *delay = state;
    const DelayTuning *tuning = bytes;
    bool changed = false;
    if (!tuning->glides)
        span.length = 0;
    for (size_t i = 0; i < (size_t)delay->taps * delay->width; i++) {
        delay->old_knobs[i] = delay->knobs[i];
        changed |= tuning->delays[i] != ramp_at(&delay->knobs[i].ramp, span.start);
        ramp_to(&delay->knobs[i].ramp, tuning->delays[i], span);
    }
    return changed && !tuning->glides ? CROSSFADING : RAMPING;
}

// One delay for a whole block of a stream: a plain filter, or just a copy.
static void read_steady(const Delay *delay, unsigned plane, double time, float *out, unsigned count)
{
    const Reader *reader = &delay->reader;
    const double steps = reader_steps(reader, time);
    if (steps == floor(steps)) {
        memcpy(out, history_run(&delay->history, plane, delay->read_row - (unsigned)steps, count),
               count * sizeof(float));
        return;
    }
    double room[MAX_LAGRANGE];
    const Reading reading = reader_locate(reader, steps);
    kernels->fir(out, history_run(&delay->history, plane, delay->read_row - reading.newest, count),
                 reader_weights(reader, reading, room), reading.length, count);
}

// The general case: any interpolator, one value at a time.
static float read_one(const Delay *delay, unsigned plane, uint32_t row, unsigned column,
                      double time)
{
    const Reader *reader = &delay->reader;
    const History *history = &delay->history;
    double steps = reader_steps(reader, time);
    if (delay->fixed)
        steps = fixed_truncate(delay->fixed, steps);
    const Reading reading = reader_locate(reader, steps);
    const float *newest = history_row(history, plane, row - reading.newest) + column;
    if (delay->fixed)
        return fixed_read(delay->fixed, reading, newest, history->width);

    double room[MAX_LAGRANGE];
    const double *weights = reader_weights(reader, reading, room);
    if (history->width == 1)
        return (float)kernels->fir_once(newest, weights, reading.length);
    double sum = 0;
    for (size_t j = 0; j < reading.length; j++)
        sum += weights[j] * *(newest - j * history->width);
    return (float)sum;
}

static const double *times_of(const Block *block, const Knob *knobs, const Knob *knob)
{
    double *times = block->scratch->doubles[0];
    if (block->is_frame && !knob->source) {
        for (unsigned i = 0; i < block->count; i++)
            times[i] = ramp_at(&knobs[i].ramp, block->now);
    } else {
        knob_fill_precise(knob, block, times);
    }
    return times;
}

// Planes that follow the same signal read at the same places, so those are found once.
static void read_lagrange(Delay *delay, const Block *block, const Knob *knobs, const Knob *knob,
                          unsigned plane, float *out)
{
    const Reader *reader = &delay->reader;
    const History *history = &delay->history;
    const Places places = {block->scratch->words, block->scratch->floats[1]};
    const Reach reach = {reader->length, reader->nearest, reader->scale, reader->least,
                         reader->most};
    const float *signal = knob->source ? knob_signal(knob, block, 0) : NULL;
    if (!signal)
        kernels->locate(places, &reach, times_of(block, knobs, knob), block->count);
    else if (signal != delay->located)
        kernels->locate_signal(places, &reach, signal, block->count);
    delay->located = signal;

    const LineRead line = {history_row(history, plane, 0), history->mask, delay->read_row,
                           history->width};
    kernels->lagrange(out, &line, places, reader->length, block->count);
}

// `knobs` are those of one tap.
static void read_tap(Delay *delay, const Block *block, const Knob *knobs, unsigned plane,
                     float *out)
{
    const unsigned channel = plane / format_parts(block->output.format);
    Knob knob = knobs[block->is_frame ? 0 : channel];
    knob.channel = channel;
    if (!delay->fixed && !block->is_frame && knob_is_steady(&knob, block)) {
        read_steady(delay, plane, knob.ramp.to, out, block->count);
    } else if (!delay->fixed && delay->reader.kind != FIR &&
               delay->reader.length <= LAGRANGE_MOST) {
        read_lagrange(delay, block, knobs, &knob, plane, out);
    } else {
        const double *times = times_of(block, knobs, &knob);
        for (unsigned i = 0; i < block->count; i++)
            out[i] = block->is_frame ? read_one(delay, plane, delay->read_row, i, times[i])
                                     : read_one(delay, plane, delay->read_row + i, 0, times[i]);
    }
}

static unsigned rows_in(const Block *block)
{
    return block->is_frame ? 1 : block->count;
}

void delay_absorb(void *state, const Block *block)
{
    Delay *delay = state;
    for (unsigned plane = 0; plane < format_planes(block->inputs[0].format); plane++) {
        const float *in = block_in(block, plane);
        if (delay->closes_loop) {
            kernels->sanitize(block->scratch->floats[0], in, LOOP_LIMIT, block->count);
            in = block->scratch->floats[0];
        }
        history_write(&delay->history, plane, delay->write_row, in, rows_in(block));
    }
    delay->write_row += rows_in(block);
}

void delay_process(void *state, const Block *block)
{
    Delay *delay = state;
    const unsigned planes = format_planes(block->inputs[0].format);
    float *old = block->scratch->floats[0];
    if (!delay->closes_loop)
        delay_absorb(delay, block);

    delay->located = NULL;
    for (unsigned i = 0; i < block_out_planes(block); i++) {
        const size_t first_knob = (size_t)(i / planes) * delay->width;
        float *out = block_out(block, i);
        read_tap(delay, block, delay->knobs + first_knob, i % planes, out);
        if (block->fade) {
            read_tap(delay, block, delay->old_knobs + first_knob, i % planes, old);
            kernels->blend(out, old, out, block->fade, block->count);
        }
    }
    delay->read_row += rows_in(block);
}
