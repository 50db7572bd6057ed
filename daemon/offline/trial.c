#include "daemon/offline/trial.h"

#include "dsp/base/maths.h"

static const double TOLERANCE_DB = 0.05;

bool trial_is_worse(double peak, const Overload *overload)
{
    return 20 * log10(peak) > overload->db + TOLERANCE_DB;
}

// It fades in, since a sudden start would overshoot in any filter.
static void play_tone(const void *context, unsigned input, size_t at, float *out, unsigned count)
{
    const TrialTone *tone = context;
    const uint64_t step = turns_to_phase(tone->turns);
    float fade[PIECE];
    kernels->sine(out, &(Phases){at * step, step, NULL}, tone->degrees[input], 1, 0, count);
    kernels->raised_cosine(fade, 0, 1, (unsigned)at, tone->frames / 4, count);
    kernels->multiply(out, out, fade, count);
}

// All outputs are measured, so that a hundred alike take one trial.
static bool run_trial(Probe *probe, Stimulus *stimulus, const void *context, double hz,
                      size_t frames, Overload *overloads)
{
    Recording heard;
    const bool fine = probe_record(probe, &heard, stimulus, context, frames);
    for (unsigned i = 0; fine && i < heard.channels; i++) {
        Level level = {0};
        kernels->measure(&level, heard.planes[i], (unsigned)heard.frames);
        if (trial_is_worse(level.peak, &overloads[i]))
            overloads[i] = (Overload){20 * log10((double)level.peak), hz};
    }
    recording_free(&heard);
    return fine;
}

bool trial_of_tone(Probe *probe, const TrialTone *tone, Overload *overloads)
{
    return run_trial(probe, play_tone, tone, tone->turns * probe->chain->rate, tone->frames,
                     overloads);
}

bool trial_of_silence(Probe *probe, size_t frames, Overload *overloads)
{
    return run_trial(probe, probe_silence, NULL, 0, frames, overloads);
}
