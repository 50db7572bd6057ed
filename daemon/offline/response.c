#include "daemon/offline/response.h"

#include "daemon/offline/spectrum.h"
#include "dsp/base/maths.h"

enum { LOWEST_HZ = 10, POINTS_AN_OCTAVE = 96, FLOOR_DB = -200 };

static bool is_silent(const float *samples, size_t frames)
{
    Level level = {0};
    kernels->measure(&level, samples, (unsigned)frames);
    return level.peak == 0;
}

// Each point is the bin nearest to a logarithmic grid, so none is interpolated.
static void read_points(Path *path, const Spectrum *spectrum, double rate, Arena *arena)
{
    const unsigned size = spectrum->transform.size;
    const unsigned most = 1 + (unsigned)(POINTS_AN_OCTAVE * log2(rate / 2 / LOWEST_HZ));
    path->points = ARENA_NEW(arena, Point, most);
    for (unsigned i = 0, last = 0; path->points && i < most; i++) {
        const unsigned bin =
            (unsigned)lround(LOWEST_HZ * exp2((double)i / POINTS_AN_OCTAVE) * size / rate);
        if (bin == last)
            continue;
        last = bin;
        const double complex value = spectrum_at(spectrum, bin);
        const double delay = spectrum_delay_at(spectrum, bin);
        path->points[path->count++] =
            (Point){bin * rate / size, fmax(20 * log10(cabs(value)), FLOOR_DB),
                    carg(value) * 180 / M_PI, isnan(delay) ? 0 : delay * 1000 / rate};
    }
}

static bool add_paths(Response *response, const Chain *chain, unsigned input,
                      const Recording *recording)
{
    Latency latencies[MAX_CHANNELS];
    Spectrum spectrum;
    const unsigned size = spectrum_size_for(recording->frames, (unsigned)(4 * chain->rate));
    const bool fine = spectrum_init(&spectrum, size) && chain_latency_from(chain, input, latencies);
    for (unsigned output = 0; fine && output < recording->channels; output++) {
        if (is_silent(recording->planes[output], recording->frames))
            continue;
        Path *path = &response->paths[response->count++];
        *path =
            (Path){input, output,
                   .latency = latency_is_known(latencies[output]) ? latencies[output].least : 0};
        spectrum_take(&spectrum, recording->planes[output], recording->frames, true);
        read_points(path, &spectrum, chain->rate, &response->arena);
    }
    spectrum_free(&spectrum);
    response->rings_on |= recording->rings_on;
    return fine && response->arena.status == ARENA_OK;
}

bool response_measure(Response *response, Probe *probe)
{
    const Chain *chain = probe->chain;
    *response = (Response){.rate = chain->rate};
    response->paths =
        ARENA_NEW(&response->arena, Path, chain->inputs * chain->output.format.channels);
    bool fine = response->paths || report_no_memory(probe->report);
    for (unsigned input = 0; fine && input < chain->inputs; input++) {
        bool inputs[MAX_CHANNELS] = {0};
        Recording recording;
        inputs[input] = true;
        fine = probe_impulse(probe, &recording, inputs) &&
               (add_paths(response, chain, input, &recording) || report_no_memory(probe->report));
        recording_free(&recording);
    }
    return fine;
}
