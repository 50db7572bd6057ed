#include "daemon/web/scope.h"

#include "dsp/base/maths.h"
#include "dsp/design/window.h"

enum { FLOOR_DB = -120, LOWEST_HZ = 20, HIGHEST_HZ = 20000, BIN_HZ = 6 };

static Arg level_arg(double amplitude)
{
    return number_arg('f', clip(20 * log10(amplitude), FLOOR_DB, 1000));
}

unsigned scope_level_count(const Chain *chain)
{
    return chain->inputs + chain->module_count + chain->output.format.channels;
}

unsigned scope_levels(const Setup *setup, Arg *levels)
{
    const unsigned count = scope_level_count(setup->store->chain);
    for (unsigned i = 0; i < count; i++)
        levels[i] = level_arg(
            setup_engine(setup) ? monitor_take_peak(engine_monitor(setup_engine(setup)), i) : 0);
    return count;
}

static bool make_room(Scope *scope, double rate)
{
    const unsigned size = next_power_of_two((unsigned)clip(rate / BIN_HZ, PIECE, 32768));
    Arena *arena = &scope->spectrum.arena;
    spectrum_free(&scope->spectrum);
    *scope = (Scope){0};
    if (!spectrum_init(&scope->spectrum, size))
        return false;
    scope->window = ARENA_NEW(arena, float, size);
    scope->strongest = ARENA_NEW(arena, float, size / 2 + 1);
    scope->recent = ARENA_NEW(arena, float, MOST_HEARD *size);
    if (!scope->recent)
        return false;
    window_fill(scope->window, WINDOW_BLACKMAN, size);
    kernels->scale(scope->window, scope->window, 2 / 0.42F / (float)size, size); // a sine's peak
    scope->rate = rate;
    return true;
}

bool scope_listen(Scope *scope, const Setup *setup)
{
    if (scope->rate != setup->store->chain->rate && !make_room(scope, setup->store->chain->rate))
        return false;
    const size_t size = scope->spectrum.transform.size;
    Monitor *monitor = setup_engine(setup) ? engine_monitor(setup_engine(setup)) : NULL;
    float piece[MOST_HEARD][PIECE];
    scope->channels = monitor ? monitor->heard : 0;
    if (!monitor)
        return true;
    monitor->is_wanted = true;
    // Counted once, since a JACK that freewheels would keep us here.
    for (size_t left = ring_waiting(&monitor->sound) / sizeof(float); left;) {
        const unsigned count = monitor_take_sound(monitor, piece);
        for (unsigned i = 0; i < count;
             i++, scope->position = (scope->position + 1) % (unsigned)size)
            for (unsigned channel = 0; channel < scope->channels; channel++)
                scope->recent[channel * size + scope->position] = piece[channel][i];
        left -= 1 + count * scope->channels;
    }
    return true;
}

void scope_stop(Scope *scope, const Setup *setup)
{
    if (setup_engine(setup))
        engine_monitor(setup_engine(setup))->is_wanted = false;
    spectrum_free(&scope->spectrum);
    *scope = (Scope){0};
}

static void transform_recent(Scope *scope)
{
    const RealTransform *transform = &scope->spectrum.transform;
    const SplitOut bins = scope->spectrum.bins;
    const unsigned older = transform->size - scope->position;
    const unsigned count = transform->size / 2 + 1;
    kernels->fill(scope->strongest, 0, count);
    for (size_t channel = 0; channel < scope->channels; channel++) {
        const float *recent = scope->recent + channel * transform->size;
        kernels->multiply(transform->samples, recent + scope->position, scope->window, older);
        kernels->multiply(transform->samples + older, recent, scope->window + older,
                          scope->position);
        real_transform_forward(transform, bins);
        kernels->magnitude(bins.re, (SplitIn){bins.re, bins.im}, count);
        kernels->raise_peaks(scope->strongest, bins.re, count);
    }
}

unsigned scope_spectrum(Scope *scope, Arg bands[SPECTRUM_BANDS])
{
    const unsigned size = scope->spectrum.transform.size;
    const double ratio = pow((double)HIGHEST_HZ / LOWEST_HZ, 1.0 / SPECTRUM_BANDS);
    double low = LOWEST_HZ * size / scope->rate; // in bins
    transform_recent(scope);
    for (unsigned band = 0; band < SPECTRUM_BANDS; band++) {
        // A band that is narrower than a bin lies on the line between two.
        const double middle = low * sqrt(ratio);
        const unsigned below = (unsigned)middle;
        double peak =
            below < size / 2
                ? scope->strongest[below] +
                      (middle - below) * (scope->strongest[below + 1] - scope->strongest[below])
                : 0;
        for (unsigned bin = (unsigned)ceil(low); bin < low * ratio && bin <= size / 2; bin++)
            peak = fmax(peak, scope->strongest[bin]);
        bands[band] = level_arg(peak);
        low *= ratio;
    }
    return SPECTRUM_BANDS;
}
