// Pairs of real channels as complex ones.
#include <string.h>

#include "dsp/module/module.h"

static bool plan(Module *module, Report *report)
{
    module->out.channels = module->in.channels / 2;
    module->out.is_complex = true;
    module->traits = INEXACT;
    return module->in.channels % 2 == 0 ||
           report_error(report, module->line,
                        "it pairs channels, and gets %u; give it an even number, or use "
                        "{ type = \"hilbert\"; } to make each one complex",
                        module->in.channels);
}

// The planes are in the right order already.
static void process(void *state, const Block *block)
{
    (void)state;
    for (unsigned plane = 0; plane < block_out_planes(block); plane++)
        memcpy(block_out(block, plane), block_in(block, plane), block->count * sizeof(float));
}

const ModuleType complex_module = {
    .name = "complex",
    .help = "Takes channels 1 and 2, 3 and 4, ... as real and imaginary parts",
    .example = "{ type = \"complex\"; },\n"
               "{ type = \"real\"; part = \"both\"; }",
    .takes = TAKES_REAL | TAKES_STREAM | TAKES_FRAMES,
    .flow = CHANNELS_PAIRED,
    .plan = plan,
    .respond = respond_as_wire,
    .process = process,
};
