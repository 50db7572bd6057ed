#include "daemon/offline/linearity.h"

#include "dsp/base/maths.h"

// A prime number of samples later, so that no frame or carrier has come round again.
enum { LATER = 17389 };
static const double TOLERANCE_DB = -80;
static const float QUIET = 0x1p-8F;

// Other noise on each input, after a silence.
typedef struct {
    float level;
    size_t start;
} Noise;

static void play_noise(const void *context, unsigned input, size_t at, float *out, unsigned count)
{
    const Noise *noise = context;
    if (at + count <= noise->start)
        return;
    const unsigned wait = at < noise->start ? (unsigned)(noise->start - at) : 0;
    kernels->noise(out + wait, input * 0x9E3779B9U, (uint32_t)(at + wait - noise->start),
                   count - wait);
    kernels->scale(out, out, noise->level, count);
}

// By how many dB what `noise` gave differs from `quiet`, once it is scaled and moved back.
static double difference(const Recording *quiet, const Recording *other, Noise noise)
{
    double error = 0;
    double energy = 0;
    for (unsigned channel = 0; channel < quiet->channels; channel++) {
        for (size_t i = 0; i < quiet->frames && i + noise.start < other->frames; i++) {
            const double wanted = quiet->planes[channel][i];
            const double got =
                other->planes[channel][i + noise.start] * QUIET / (double)noise.level;
            error += (got - wanted) * (got - wanted);
            energy += fmax(wanted * wanted, got * got);
        }
    }
    return error > 0 ? 10 * log10(error / energy) : -INFINITY;
}

static bool compare(Probe *probe, const Recording *quiet, Noise noise, const char *finding)
{
    Recording other;
    const bool fine = probe_record(probe, &other, play_noise, &noise, quiet->frames + noise.start);
    const double db = fine ? difference(quiet, &other, noise) : -INFINITY;
    if (db > TOLERANCE_DB)
        report_warning(probe->report, 0,
                       "the chain is not linear and time-invariant: %s (the "
                       "difference is %.0f dB)",
                       finding, db);
    recording_free(&other);
    return fine;
}

static bool sounds(const Recording *recording)
{
    Level level = {0};
    for (unsigned i = 0; i < recording->channels; i++)
        kernels->measure(&level, recording->planes[i], (unsigned)recording->frames);
    return level.peak > 0;
}

bool linearity_check(Probe *probe)
{
    const Chain *chain = probe->chain;
    const size_t frames = probe_memory(chain) + (size_t)(chain->rate / 2);
    Recording recording;
    bool fine = probe_record(probe, &recording, play_noise, &(Noise){0, 0}, frames);
    const bool has_own_sound = fine && sounds(&recording);
    recording_free(&recording);
    if (has_own_sound) {
        report_warning(probe->report, 0,
                       "the chain is not linear and time-invariant: it makes sound of its own, "
                       "which is left out of the response");
        return true;
    }
    fine = fine && probe_record(probe, &recording, play_noise, &(Noise){QUIET, 0}, frames) &&
           compare(probe, &recording, (Noise){QUIET, LATER},
                   "it changes with time, and the response is that of its first moment") &&
           compare(probe, &recording, (Noise){-1, 0},
                   "it treats loud sound otherwise, as a limiter does, and the response is that "
                   "for quiet sound");
    recording_free(&recording);
    return fine;
}
