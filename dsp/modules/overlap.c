// Adds frames back into a stream.
#include <string.h>

#include "dsp/base/maths.h"
#include "dsp/design/window.h"
#include "dsp/module/module.h"
#include "dsp/parts/overlap_add.h"

enum { WINDOW, PARAM_COUNT };

// clang-format off
static const Param params[PARAM_COUNT] = {
    [WINDOW] = {.name = "window", .type = CHOICE, .choices = window_names, .flags = STRUCTURAL,
        .initial = WINDOW_RECTANGULAR, .help = "Applied to each frame before it is added"},
};
// clang-format on

typedef struct {
    OverlapAdd sum;
    float *window;
} Overlap;

static bool plan(Module *module, Report *report)
{
    (void)report;
    module->out.size = module->out.hop = 0;
    return true;
}

static void *create(const Module *module, Arena *arena)
{
    const Format in = module->in;
    Overlap *overlap = ARENA_NEW(arena, Overlap, 1);
    float *window = ARENA_NEW(arena, float, in.size);
    if (!window || !overlap_add_init(&overlap->sum, arena, format_planes(in), in.size, in.hop))
        return NULL;
    window_fill(window, (Window)whole(&module->values[WINDOW]), in.size);
    overlap->window = window;
    return overlap;
}

// The mean of both windows' product, times the number of frames that overlap.
static void respond(const Module *module, const void *tuning, unsigned route, const Tone *tones,
                    double complex *gains, unsigned count)
{
    (void)tuning, (void)route, (void)tones;
    enum { POINTS = 64 };
    const Format in = module->in;
    const unsigned length = smaller(in.windowed, in.size);
    double sum = 0;
    for (unsigned i = 0; i < POINTS; i++) {
        const unsigned at = i * length / POINTS;
        sum += window_at(in.window, at, in.windowed) *
               window_at((Window)whole(&module->values[WINDOW]), at, in.size);
    }
    for (unsigned i = 0; i < count; i++)
        gains[i] *= sum / POINTS * length / in.hop;
}

static void process(void *state, const Block *block)
{
    Overlap *overlap = state;
    float *windowed = block->scratch->floats[0];
    for (unsigned plane = 0; plane < block_out_planes(block); plane++) {
        if (block->frame_due) {
            kernels->multiply(windowed, block_in(block, plane), overlap->window, overlap->sum.size);
            overlap_add_frame(&overlap->sum, plane, windowed);
        }
        memcpy(block_out(block, plane),
               overlap_add_output(&overlap->sum, plane) + block->now % overlap->sum.hop,
               block->count * sizeof(float));
    }
}

const ModuleType overlap_module = {
    .name = "overlap",
    .help = "Adds frames back into a stream, with no scaling",
    .example = "{ type = \"frame\"; size = 512; hop = 256; window = \"sqrtHann\"; },\n"
               "{ type = \"overlap\"; window = \"sqrtHann\"; }",
    .params = params,
    .param_count = PARAM_COUNT,
    .takes = TAKES_REAL | TAKES_COMPLEX | TAKES_FRAMES,
    .plan = plan,
    .respond = respond,
    .process = process,
    .create = create,
};
