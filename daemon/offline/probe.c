#include "daemon/offline/probe.h"

#include <stdlib.h>

#include "daemon/base/clock.h"
#include "dsp/base/maths.h"

enum { MOST_SAMPLES = 1 << 26, LONGEST_RINGING = 20 }; // over all channels; and in seconds
static const float IMPULSE = 0x1p-8F;
static const double DIED_AWAY = 1e-10; // of the peak: a low resonance is faint, but long

Probe probe_begin(const Chain *chain, double seconds, Report *report)
{
    return (Probe){chain, NULL, read_clock(CLOCK_THREAD_CPUTIME_ID) + seconds, .report = report};
}

// Processor time costs a system call, so it is read only when it could have run out.
static bool has_time(Probe *probe)
{
    if (steady_clock() >= probe->next_look) {
        const double left = probe->deadline - read_clock(CLOCK_THREAD_CPUTIME_ID);
        probe->next_look = steady_clock() + left;
        probe->is_late = left <= 0;
    }
    return !probe->is_late;
}

size_t probe_memory(const Chain *chain)
{
    double samples = chain->rate / 10;
    for (const Module *module = chain->modules; module < chain->modules + chain->module_count;
         module++)
        samples += module->latency + module->out.hop + module->out.size + module_stay(module).most;
    return (size_t)samples;
}

void recording_free(Recording *recording)
{
    for (unsigned i = 0; i < recording->channels; i++)
        free(recording->planes[i]);
    *recording = (Recording){0};
}

// Room for the most that may come: pages that are never written cost nothing.
static bool begin(Probe *probe, Recording *recording, size_t room)
{
    *recording = (Recording){.channels = probe->chain->output.format.channels};
    for (unsigned i = 0; i < recording->channels; i++)
        if (!(recording->planes[i] = malloc((room + PIECE) * sizeof(float))))
            return report_no_memory(probe->report);
    return has_time(probe) && (probe->engine = engine_create(probe->chain, probe->report));
}

static bool end(Probe *probe, bool fine)
{
    engine_destroy(probe->engine);
    probe->engine = NULL;
    return fine;
}

static bool play_piece(Probe *probe, Recording *recording, Stimulus *stimulus, const void *context)
{
    static float played[MAX_CHANNELS][PIECE];
    const float *in[MAX_CHANNELS];
    float *out[MAX_CHANNELS];
    for (unsigned i = 0; i < probe->chain->inputs; i++) {
        kernels->fill(played[i], 0, PIECE);
        stimulus(context, i, recording->frames, played[i], PIECE);
        in[i] = played[i];
    }
    for (unsigned i = 0; i < recording->channels; i++)
        out[i] = recording->planes[i] + recording->frames;
    engine_process(probe->engine, in, out, PIECE, (Clock){0, 1});
    recording->frames += PIECE;
    return has_time(probe);
}

static size_t most_frames(const Probe *probe, size_t wanted)
{
    const size_t most = MOST_SAMPLES / larger(probe->chain->output.format.channels, 8);
    return wanted < most ? wanted : most;
}

bool probe_record(Probe *probe, Recording *recording, Stimulus *stimulus, const void *context,
                  size_t frames)
{
    frames = most_frames(probe, frames);
    bool fine = begin(probe, recording, frames);
    while (fine && recording->frames < frames)
        fine = play_piece(probe, recording, stimulus, context);
    return end(probe, fine);
}

static void strike(const void *inputs, unsigned input, size_t at, float *out, unsigned count)
{
    (void)count;
    if (at == 0 && ((const bool *)inputs)[input])
        out[0] = IMPULSE;
}

void probe_silence(const void *context, unsigned input, size_t at, float *out, unsigned count)
{
    (void)context, (void)input, (void)at;
    kernels->fill(out, 0, count);
}

static float peak_of(const Recording *recording, size_t first)
{
    Level level = {0};
    for (unsigned i = 0; i < recording->channels; i++)
        kernels->measure(&level, recording->planes[i] + first,
                         (unsigned)(recording->frames - first));
    return level.peak;
}

// `own` is what the chain plays with no input, if anything.
static bool record_ringing(Probe *probe, Recording *recording, const bool *inputs,
                           const Recording *own)
{
    const size_t memory = probe_memory(probe->chain);
    const size_t most =
        own ? own->frames
            : most_frames(probe, 2 * memory + (size_t)(LONGEST_RINGING * probe->chain->rate));
    bool fine = begin(probe, recording, most);
    float peak = 0;
    size_t heard = 0;
    while (fine && recording->frames < most && recording->frames < heard + memory) {
        const size_t at = recording->frames;
        fine = play_piece(probe, recording, strike, inputs);
        for (unsigned i = 0; i < recording->channels; i++) {
            float *piece = recording->planes[i] + at;
            if (own)
                kernels->scale_add(piece, own->planes[i] + at, -1, PIECE);
            kernels->scale(piece, piece, 1 / IMPULSE, PIECE);
        }
        const float now = peak_of(recording, at);
        peak = fmaxf(peak, now);
        heard = now > DIED_AWAY * peak ? recording->frames : heard;
    }
    recording->rings_on = !own && heard + PIECE >= most;
    return end(probe, fine);
}

bool probe_impulse(Probe *probe, Recording *recording, const bool *inputs)
{
    Recording own;
    *recording = (Recording){0};
    const bool fine =
        probe_record(probe, &own, probe_silence, NULL, 2 * probe_memory(probe->chain)) &&
        record_ringing(probe, recording, inputs, peak_of(&own, 0) > 0 ? &own : NULL);
    recording_free(&own);
    return fine;
}
