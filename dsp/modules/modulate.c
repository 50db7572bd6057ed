// Multiplies by a complex exponential: exp(j 2 pi modBin n / K).
#include "dsp/base/maths.h"
#include "dsp/module/module.h"
#include "dsp/parts/knob.h"

enum { MOD_BIN, SIZE, CONTINUOUS, PARAM_COUNT };
enum { LONGEST_TABLE = 4096, MOST_RAMPED_TURNS = 1024 };

// clang-format off
static const Param params[PARAM_COUNT] = {
    [MOD_BIN] = {.name = "modBin", .unit = "bins", .initial = 0.25, .min = -1e38, .max = 1e38,
        .help = "How far the spectrum moves up, in bins of a transform of size K"},
    [SIZE] = {.name = "size", .type = COUNT, .flags = STRUCTURAL, .unit = "samples", .initial = 32,
        .min = 1, .max = MAX_FRAME, .help = "K on a stream; on frames K is the frame size"},
    [CONTINUOUS] = {.name = "continuous", .type = SWITCH, .flags = STRUCTURAL,
        .help = "Let the phase run on from block to block: a shift by modBin fs / K Hz"},
};
// clang-format on

// The carrier over one block, and on into the next so that a piece never has to wrap.
typedef struct {
    double speed; // turns a sample
    bool is_made;
    float *re, *im;
} Table;

typedef struct {
    unsigned size, hop;
    bool continuous;
    bool by_pieces; // a long table would hold up one period, so it has only the present piece
    Knob speed;     // if continuous
    uint64_t phase; // likewise
    Table table, old_table;
    unsigned position; // in the block, on a stream
} Modulate;

static bool plan(Module *module, Report *report)
{
    Value *size = &module->values[SIZE];
    if (module->in.size && size->given && whole(size) != module->in.size)
        return report_error(report, line_of(module, size),
                            "on frames, the size is theirs (%u); take \"size\" out",
                            module->in.size);
    if (module->in.size)
        size->numbers[0] = module->in.size;
    module->values[MOD_BIN].low = -number(size) / 2;
    module->values[MOD_BIN].high = number(size) / 2;
    module->out.is_complex = true;
    module->tuning_size = sizeof(double);
    module->traits = INEXACT | (is_on(&module->values[CONTINUOUS]) ? SLIDES : 0);
    return true;
}

static Table new_table(Arena *arena, unsigned size)
{
    return (Table){.re = ARENA_NEW(arena, float, size + PIECE),
                   .im = ARENA_NEW(arena, float, size + PIECE)};
}

static void *create(const Module *module, Arena *arena)
{
    Modulate *modulate = ARENA_NEW(arena, Modulate, 1);
    if (!modulate)
        return NULL;
    modulate->size = whole(&module->values[SIZE]);
    modulate->hop = module->in.hop;
    modulate->continuous = is_on(&module->values[CONTINUOUS]);
    if (!modulate->continuous) {
        modulate->by_pieces = !module->in.size && modulate->size > LONGEST_TABLE;
        modulate->table = new_table(arena, modulate->by_pieces ? 0 : modulate->size);
        modulate->old_table = new_table(arena, modulate->by_pieces ? 0 : modulate->size);
    }
    return modulate;
}

static void tune(const Module *module, void *tuning)
{
    const double size = number(&module->values[SIZE]);
    // Whole turns change no carrier, but a ramp from 31 bins to 33 of 32 must not go by way of 16.
    const double turns = is_on(&module->values[CONTINUOUS]) ? MOST_RAMPED_TURNS : 1;
    *(double *)tuning = fmod(number(&module->values[MOD_BIN]), turns * size) / size;
}

static double shift(const Module *module, const void *tuning)
{
    (void)module;
    return *(const double *)tuning;
}

// A block modulator crossfades: on the way between two whole bins, a ramp would pass through
// fractional ones, whose carrier jumps at each block.
static Retuned retune(void *state, const void *tuning, Span span)
{
    Modulate *modulate = state;
    const double speed = *(const double *)tuning;
    if (modulate->continuous) {
        ramp_to(&modulate->speed.ramp, speed, span);
        return RAMPING;
    }
    if (speed == modulate->table.speed)
        return RAMPING;
    const Table spare = modulate->old_table;
    modulate->old_table = modulate->table;
    modulate->table = (Table){.speed = speed, .re = spare.re, .im = spare.im};
    return CROSSFADING;
}

static SplitIn make_piece(Table *table, unsigned size, unsigned position, unsigned count)
{
    const uint64_t step = turns_to_phase(table->speed);
    const unsigned first = smaller(count, size - position);
    kernels->phasor((SplitOut){table->re, table->im}, &(Phases){position * step, step, NULL},
                    first);
    kernels->phasor((SplitOut){table->re + first, table->im + first}, &(Phases){.step = step},
                    count - first);
    return (SplitIn){table->re, table->im};
}

static SplitIn table_from(const Modulate *modulate, Table *table, unsigned count)
{
    const unsigned size = modulate->size;
    const unsigned position = modulate->position;
    if (modulate->by_pieces)
        return make_piece(table, size, position, count);
    if (!table->is_made) {
        kernels->phasor((SplitOut){table->re, table->im},
                        &(Phases){.step = turns_to_phase(table->speed)}, size);
        for (unsigned i = 0; i < PIECE; i++) {
            table->re[size + i] = table->re[i];
            table->im[size + i] = table->im[i];
        }
        table->is_made = true;
    }
    return (SplitIn){table->re + position, table->im + position};
}

static SplitIn block_carrier(Modulate *modulate, const Block *block, SplitOut room)
{
    const SplitIn carrier = table_from(modulate, &modulate->table, block->count);
    const SplitIn old =
        block->fade ? table_from(modulate, &modulate->old_table, block->count) : carrier;
    modulate->position = (modulate->position + block->count) % modulate->size;
    if (!block->fade)
        return carrier;
    kernels->blend(room.re, old.re, carrier.re, block->fade, block->count);
    kernels->blend(room.im, old.im, carrier.im, block->fade, block->count);
    return (SplitIn){room.re, room.im};
}

static SplitIn running_carrier(Modulate *modulate, const Block *block, SplitOut room)
{
    const Phases phases = knob_phases(&modulate->speed, block, 1, &modulate->phase);
    kernels->phasor(room, &phases, block->count);
    if (block->is_frame) // frames begin a hop apart, however long they are
        modulate->phase = phases.start + phases.step * modulate->hop;
    return (SplitIn){room.re, room.im};
}

static void process(void *state, const Block *block)
{
    Modulate *modulate = state;
    const SplitOut room = {block->scratch->floats[0], block->scratch->floats[1]};
    const SplitIn carrier = modulate->continuous ? running_carrier(modulate, block, room)
                                                 : block_carrier(modulate, block, room);
    for (unsigned channel = 0; channel < block->output.format.channels; channel++) {
        const SplitOut out = block_complex_out(block, channel);
        if (block->inputs[0].format.is_complex) {
            kernels->complex_multiply(out, block_complex_in(block, channel), carrier, block->count);
        } else {
            kernels->multiply(out.re, block_in(block, channel), carrier.re, block->count);
            kernels->multiply(out.im, block_in(block, channel), carrier.im, block->count);
        }
    }
}

static void resume(void *state, const void *old_state)
{
    Modulate *modulate = state;
    const Modulate *old = old_state;
    modulate->phase = old->phase;
    modulate->position = old->position;
}

const ModuleType modulate_module = {
    .name = "modulate",
    .help = "Moves the spectrum, by multiplying with a complex exponential",
    .example = "{ type = \"modulate\"; size = 256; modBin = 2; },\n"
               "{ type = \"real\"; }",
    .params = params,
    .param_count = PARAM_COUNT,
    .takes = TAKES_ANYTHING,
    .plan = plan,
    .create = create,
    .tune = tune,
    .shift = shift,
    .respond = respond_as_wire,
    .retune = retune,
    .process = process,
    .resume = resume,
};
