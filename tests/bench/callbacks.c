// Times each call of the engine, and writes the seconds as raw doubles: first those of loading.
//   callbacks CONFIG PERIOD SECONDS SECONDS_OF_SOUND SCRIPT
// Silence follows the sound. The script's changes are sent between calls, as OSC's would be.
#include <stdio.h>
#include <stdlib.h>

#include "daemon/base/clock.h"
#include "daemon/base/log.h"
#include "daemon/script/player.h"

static unsigned send_changes(const Setup *setup, const Script *script, unsigned next, double time)
{
    for (; next < script->count && script->messages[next].time <= time; next++) {
        long effort = PATTERN_EFFORT;
        bool exact = true;
        Refusal refusal;
        if (!setup_set(setup, &script->messages[next], &effort, &exact, &refusal))
            abort();
    }
    store_commit(setup->store);
    setup_flush(setup, AT_ONCE);
    return next;
}

static void play(const Setup *setup, const Script *script, unsigned period, double *times,
                 size_t calls, double sound_seconds)
{
    static _Alignas(ALIGNMENT) float noise[PIECE], outputs[MAX_CHANNELS][PIECE];
    const float *in[MAX_CHANNELS];
    float *out[MAX_CHANNELS];
    for (unsigned i = 0; i < MAX_CHANNELS; i++) {
        in[i] = noise;
        out[i] = outputs[i];
    }
    unsigned next = 0;
    for (size_t call = 0; call < calls; call++) {
        const double time = (double)call * period / DEFAULT_RATE;
        next = send_changes(setup, script, next, time);
        kernels->noise(noise, 1, (uint32_t)call * period, period);
        kernels->scale(noise, noise, time < sound_seconds ? 0.25F : 0, period);
        const double began = steady_clock();
        engine_process(setup->store->engine, in, out, period, (Clock){0, 1});
        times[call] = steady_clock() - began;
    }
}

int main(int argc, char **argv)
{
    static Report report;
    if (argc != 6 || !kernels_choose(getenv("WEFT_KERNELS")))
        return 2;
    const unsigned period = (unsigned)strtoul(argv[2], NULL, 10);
    if (!period || period > PIECE)
        return 2;
    const size_t calls = (size_t)(strtod(argv[3], NULL) * DEFAULT_RATE / period);
    double *times = calloc(1 + calls, sizeof(double));
    Setup setup = {0};
    Script script = {0};

    const double began = steady_clock();
    Config *config = config_load(argv[1], &report);
    const bool fine = times && config && setup_create(&setup, config, DEFAULT_RATE, &report) &&
                      store_start_engine(setup.store, &report);
    if (fine)
        times[0] = steady_clock() - began;
    if (fine && script_load(&script, argv[5], &report)) {
        play(&setup, &script, period, times + 1, calls, strtod(argv[4], NULL));
        fwrite(times, sizeof(double), 1 + calls, stdout);
        fflush(stdout);
        getchar(); // so that its memory can be looked at
    }
    const int status = report.errors != 0;
    if (status)
        log_report(&report, argv[1]);
    script_free(&script);
    setup_destroy(&setup);
    config_free(config);
    free(times);
    return status;
}
