// Writes seconds as raw doubles: those of loading, and then for each call of the engine those of
// the control thread's work before it, and its own.
//   callbacks CONFIG PERIOD SECONDS SECONDS_OF_SOUND SCRIPT
// Silence follows the sound. The script's changes are sent between calls, as OSC's would be.
#include <stdio.h>
#include <stdlib.h>

#include "daemon/base/clock.h"
#include "daemon/base/log.h"
#include "daemon/control/control.h"
#include "daemon/script/script.h"

static double clock_now(void *time, ClockKind kind)
{
    (void)kind;
    return *(const double *)time;
}

static Playback playback(void *context)
{
    (void)context;
    return (Playback){.is_running = true, .rate = DEFAULT_RATE};
}

static void notice(void *context, const Origin *to, NoticeKind kind, const char *address,
                   const char *text)
{
    (void)context, (void)to;
    if (kind == NOTICE_ERROR) {
        log_error("%s: %s", address, text);
        abort();
    }
}

// Returns the first line that is still to come.
static unsigned send_changes(Control *control, const Script *script, unsigned first, double time)
{
    static const Sink sink = {.notice = notice};
    unsigned end = first;
    while (end < script->count && script->messages[end].time <= time)
        end++;
    control_receive(control, &(Origin){&sink, .is_local = true, .name = "the script"},
                    script->messages + first, end - first);
    control_settle(control);
    return end;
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
    double time = 0;
    Control *control = control_open(
        (ControlParts){{&time, clock_now, .playback = playback}, setup, .is_offline = true});
    if (!control)
        abort();
    unsigned next = 0;
    for (size_t call = 0; call < calls; call++) {
        time = (double)call * period / DEFAULT_RATE;
        const double asked = steady_clock();
        next = send_changes(control, script, next, time);
        times[2 * call] = steady_clock() - asked;
        kernels->noise(noise, 1, (uint32_t)call * period, period);
        kernels->scale(noise, noise, time < sound_seconds ? 0.25F : 0, period);
        const double began = steady_clock();
        engine_process(setup_engine(setup), in, out, period, (Clock){time, 1.0 / DEFAULT_RATE});
        times[2 * call + 1] = steady_clock() - began;
    }
    control_close(control);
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
    double *times = calloc(1 + 2 * calls, sizeof(double));
    Setup setup = {0};
    Script script = {0};

    const double began = steady_clock();
    Config *config = config_load(argv[1], &report);
    const bool fine = times && config && setup_create(&setup, config, DEFAULT_RATE, &report) &&
                      setup_start(&setup, &report);
    if (fine)
        times[0] = steady_clock() - began;
    if (fine && script_load(&script, argv[5], &report)) {
        play(&setup, &script, period, times + 1, calls, strtod(argv[4], NULL));
        fwrite(times, sizeof(double), 1 + 2 * calls, stdout);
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
