// Makes a real stream analytic, with two all-pass filters a quarter turn apart.
#include "dsp/design/hilbert.h"
#include "dsp/base/maths.h"
#include "dsp/module/module.h"
#include "dsp/parts/cascade.h"

static bool plan(Module *module, Report *report)
{
    (void)report;
    module->out.is_complex = true;
    return true;
}

static void design(const Module *module, Biquad biquads[2][HILBERT_SECTIONS])
{
    hilbert_design(biquads[0], biquads[1], 20 / module->rate, fmin(22000 / module->rate, 0.46));
}

static void *create(const Module *module, Arena *arena)
{
    Biquad biquads[2][HILBERT_SECTIONS];
    design(module, biquads);

    Cascade *paths = ARENA_NEW(arena, Cascade, 2);
    for (unsigned part = 0; part < 2; part++) {
        if (!paths || !cascade_init(&paths[part], arena, HILBERT_SECTIONS, module->channels))
            return NULL;
        Section sections[HILBERT_SECTIONS];
        for (unsigned i = 0; i < HILBERT_SECTIONS; i++)
            sections[i] = section_design(&biquads[part][i]);
        cascade_retune(&paths[part], sections);
    }
    return paths;
}

// Of the real part.
static void respond(const Module *module, const void *tuning, unsigned route, const Tone *tones,
                    double complex *gains, unsigned count)
{
    (void)tuning, (void)route;
    Biquad biquads[2][HILBERT_SECTIONS];
    design(module, biquads);
    for (unsigned i = 0; i < HILBERT_SECTIONS; i++) {
        const Section section = section_design(&biquads[0][i]);
        sections_respond(&section, 1, tones, gains, count);
    }
}

// The first section has the lowest poles.
static Stay stay(const Module *module)
{
    Biquad biquads[2][HILBERT_SECTIONS];
    design(module, biquads);
    return (Stay){.ringing = biquad_ringing(&biquads[1][0])};
}

static void process(void *state, const Block *block)
{
    Cascade *paths = state;
    for (unsigned part = 0; part < 2; part++)
        cascade_run(&paths[part], block, block->output.planes + part, 2, block->inputs[0].planes,
                    1);
}

const ModuleType hilbert_module = {
    .name = "hilbert",
    .help = "Makes a real stream analytic: complex, with no negative frequencies",
    .example = "{ type = \"hilbert\"; },\n"
               "{ type = \"modulate\"; continuous = true; size = 4800; modBin = 5; },\n"
               "{ type = \"real\"; }",
    .takes = TAKES_REAL | TAKES_STREAM,
    .plan = plan,
    .create = create,
    .respond = respond,
    .stay = stay,
    .process = process,
};
