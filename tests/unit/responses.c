// What respond() says of each exact type, against what the engine plays.
#include <stdlib.h>

#include "dsp/base/maths.h"
#include "dsp/modules/registry.h"
#include "tests/unit/unit.h"

// A tone is measured over a whole number of its cycles and of every hop, once it has settled.
enum { RATE = 48000, MEASURED = 12288, WAITED = 2 * MEASURED, N = WAITED + MEASURED };
enum { INPUTS = 2, MOST_OUTPUTS = 8 };
static const float AMPLITUDE = 0.1F; // which a limiter lets by

// Each is a plain series of modules.
static const char *const chains[] = {
    "{type = \"gain\"; gain = [-6, 3]; invert = [true, false]}",
    "{type = \"multiply\"; by = [0.5, -2]}",
    "{type = \"mix\"; matrix = ([1.0, -0.5], [0.25, 0.0], [2.0, 3.0])}",
    "{type = \"meter\"}",
    "{type = \"limiter\"}",
    "{type = \"biquad\"; shape = \"peaking\"; freq = 900; q = 3; gain = 9}",
    ("{type = \"eq\"; gain = -2; preamp = -1; coeffsRate = 96000; bands = ({shape = \"highpass\"; "
     "freq = 80}, {coeffs = [0.5, 0.2, 0.0, -1.2, 0.5]})}"),
    "{type = \"crossover\"; freq = [300, 2000]; order = 8}",
    "{type = \"crossover\"; freq = [700]; order = 2}",
    "{type = \"delay\"; delay = [3, 100]}",
    "{type = \"delay\"; unit = \"ms\"; taps = (1, (2, 5))}",
    "{type = \"brickwall\"; low = [100, 950]; high = 3000; stopGain = -0.1; gain = -2}",
    "{type = \"brickwall\"; mode = \"lowpass\"; high = 900; window = \"rectangular\"}",
    "{type = \"brickwall\"; mode = \"highpass\"; low = 900; window = \"hamming\"; channels = 1}",
    ("{type = \"brickwall\"; mode = \"bandstop\"; low = 925; high = 3040; length = 3072; "
     "doublePadding = true; window = \"blackman\"}"),
    "{type = \"brickwall\"; low = 925; length = 768; window = \"triangular\"}",
    "{type = \"hilbert\"}, {type = \"real\"}",
    "{type = \"frame\"; size = 256; hop = 64; window = \"hann\"}, {type = \"overlap\"}",
    "{type = \"frame\"; size = 256}, {type = \"fft\"}, {type = \"ifft\"}, {type = \"overlap\"}",
};

// From the gains at the channels of a module's input to those of its output.
static void pass_through(const Module *module, Tone tone, double complex gains[MOST_OUTPUTS])
{
    ck_assert(module_is_exact(module));
    double *tuning = calloc(1, module->tuning_size + 1);
    double complex out[MOST_OUTPUTS] = {0};
    if (module->type->tune)
        module->type->tune(module, tuning);
    const bool has_levels = module->level_count && !(module->traits & LEVEL_IS_CEILING);
    for (unsigned i = 0; i < module_route_count(module); i++) {
        const Route route = module_route(module, i);
        double complex gain = gains[route.in] * (has_levels ? tuning[i % module->level_count] : 1);
        module->type->respond(module, tuning, i, &tone, &gain, 1);
        out[route.out] += gain;
    }
    for (unsigned i = 0; i < MOST_OUTPUTS; i++)
        gains[i] = out[i];
    free(tuning);
}

static void compare(const char *modules, unsigned input, double turns)
{
    static float in[INPUTS][N];
    static float out[MOST_OUTPUTS][N];
    for (unsigned n = 0; n < N; n++) {
        in[input][n] = AMPLITUDE * (float)cos(2 * M_PI * turns * n);
        in[1 - input][n] = 0;
    }
    Rig rig = rig_open(RATE, INPUTS, "%s", modules);
    const Chain *chain = rig.setup.store->chain;
    rig_run(&rig, in[0], out[0], N);
    double complex said[MOST_OUTPUTS] = {0};
    said[input] = 1;
    for (unsigned i = 0; i < chain->module_count; i++)
        pass_through(&chain->modules[i], tone_at(turns), said);

    for (unsigned output = 0; output < chain->output.format.channels; output++) {
        double complex played = 0;
        for (unsigned n = WAITED; n < N; n++)
            played += out[output][n] * cexp(-2 * M_PI * I * turns * n) * 2 / AMPLITUDE / MEASURED;
        ck_assert_msg(cabs(played - said[output]) < 2e-3,
                      "%s, %u to %u at %g Hz: plays %g%+gj, says %g%+gj", modules, input, output,
                      turns * RATE, creal(played), cimag(played), creal(said[output]),
                      cimag(said[output]));
    }
    rig_close(&rig);
}

START_TEST(a_response_is_what_the_engine_plays)
{
    static const unsigned cycles[] = {23, 229, 235, 247, 775, 5003};
    for (unsigned input = 0; input < INPUTS; input++)
        for (size_t i = 0; i < COUNT_OF(cycles); i++)
            compare(chains[_i], input, (double)cycles[i] / MEASURED);
}
END_TEST

static bool has_exact(const char *modules, const ModuleType *type)
{
    Rig rig = rig_open(RATE, INPUTS, "%s", modules);
    const Chain *chain = rig.setup.store->chain;
    bool any = false;
    for (const Module *module = chain->modules; module < chain->modules + chain->module_count;
         module++)
        any |= module->type == type && module_is_exact(module) && !(module->type->shift);
    rig_close(&rig);
    return any;
}

START_TEST(every_type_that_is_exact_in_its_example_is_compared)
{
    for (const ModuleType *const *type = builtin_types.types; *type; type++) {
        const bool needs_file =
            param_for((*type)->params, (*type)->param_count, PURPOSE_IMPULSE_FILE);
        bool is_done = !(*type)->takes || needs_file || !has_exact((*type)->example, *type);
        for (size_t i = 0; !is_done && i < COUNT_OF(chains); i++)
            is_done = has_exact(chains[i], *type);
        ck_assert_msg(is_done, "add a chain with a %s", (*type)->name);
    }
}
END_TEST

void add_response_tests(Suite *suite)
{
    TCase *tests = tcase_create("responses");
    tcase_add_loop_test(tests, a_response_is_what_the_engine_plays, 0, COUNT_OF(chains));
    tcase_add_test(tests, every_type_that_is_exact_in_its_example_is_compared);
    suite_add_tcase(suite, tests);
}
