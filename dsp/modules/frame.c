// Cuts a stream into frames.
#include "dsp/design/window.h"
#include "dsp/module/module.h"
#include "dsp/parts/history.h"

enum { SIZE, HOP, WINDOW, PAD_TO, PARAM_COUNT };

#define SAMPLES                                                                       \
    .type = COUNT, .flags = STRUCTURAL, .unit = "samples", .initial = 1024, .min = 1, \
    .max = MAX_FRAME

// clang-format off
static const Param params[PARAM_COUNT] = {
    [SIZE] = {.name = "size", SAMPLES, .help = "Samples in a frame"},
    [HOP] = {.name = "hop", SAMPLES, .initial_text = "size",
        .help = "Samples from one frame to the next"},
    [WINDOW] = {.name = "window", .type = CHOICE, .choices = window_names, .flags = STRUCTURAL,
        .initial = WINDOW_RECTANGULAR, .help = "Applied to each frame"},
    [PAD_TO] = {.name = "padTo", SAMPLES, .initial_text = "size",
        .help = "Append zeros up to this size"},
};
// clang-format on

typedef struct {
    History history;
    uint32_t row;
    unsigned size;
    float *window;
} Frame;

static bool plan(Module *module, Report *report)
{
    Value *values = module->values;
    default_to(&values[HOP], number(&values[SIZE]));
    default_to(&values[PAD_TO], number(&values[SIZE]));
    module->out.size = whole(&values[PAD_TO]);
    module->out.hop = whole(&values[HOP]);
    module->out.window = (Window)whole(&values[WINDOW]);
    module->out.windowed = whole(&values[SIZE]);
    module->latency = whole(&values[SIZE]);
    return module->out.size >= whole(&values[SIZE]) ||
           report_error(report, line_of(module, &values[PAD_TO]),
                        "\"padTo\" is less than the size; make it at least %u",
                        whole(&values[SIZE]));
}

static void *create(const Module *module, Arena *arena)
{
    const unsigned size = whole(&module->values[SIZE]);
    Frame *frame = ARENA_NEW(arena, Frame, 1);
    float *window = ARENA_NEW(arena, float, size);
    if (!window || !history_init(&frame->history, arena, format_planes(module->in), size, size, 1))
        return NULL;
    window_fill(window, (Window)whole(&module->values[WINDOW]), size);
    frame->window = window;
    frame->size = size;
    return frame;
}

// The padding is never written: a frames wire keeps its memory, and that starts as zeros.
static void process(void *state, const Block *block)
{
    Frame *frame = state;
    for (unsigned plane = 0; plane < block_out_planes(block); plane++) {
        if (block->frame_due)
            kernels->multiply(
                block_out(block, plane),
                history_run(&frame->history, plane, frame->row - frame->size, frame->size),
                frame->window, frame->size);
        history_write(&frame->history, plane, frame->row, block_in(block, plane), block->count);
    }
    frame->row += block->count;
}

const ModuleType frame_module = {
    .name = "frame",
    .help = "Cuts a stream into frames",
    .example = "{ type = \"frame\"; size = 512; hop = 256; window = \"hann\"; },\n"
               "{ type = \"overlap\"; }",
    .params = params,
    .param_count = PARAM_COUNT,
    .takes = TAKES_REAL | TAKES_COMPLEX | TAKES_STREAM,
    .plan = plan,
    .create = create,
    .respond = respond_as_wire,
    .process = process,
};
