// Kernels that make sound and curves from nothing. Angles are in turns: whole turns can then be
// dropped without any rounding error.
#pragma once

#include "dsp/kernels/kernels.h"
#include "dsp/kernels/vector.h"

// sin(2 pi x) for |x| <= 1/4: a minimax fit with a relative error of 5e-9.
INLINE Floats sine_of_quarter(Floats x)
{
    const Floats s = x * x;
    return x * (6.283185274F +
                s * (-41.34167749F + s * (81.60223165F + s * (-76.57500048F + s * 39.71097501F))));
}

INLINE Floats sine_of(Floats turns)
{
    const Floats x = turns - nearest(turns);
    const Floats size = absolute(x);
    return sine_of_quarter(flip_by(least(size, 0.5F - size), x));
}

// Drops whole turns while the precision is still there.
INLINE Floats fraction_of(Doubles low, Doubles high)
{
    return to_floats(low - nearest_double(low), high - nearest_double(high));
}

static void raised_cosine(float *out, float from, float to, unsigned position, unsigned length,
                          unsigned count)
{
    const float step = 0.25F / (float)length;
    EACH_VECTOR(count, {
        const Ints at = LANE_NUMBERS + (int32_t)(position + i);
        const Floats root = sine_of_quarter(__builtin_convertvector(at, Floats) * step);
        const Floats rising = from + (to - from) * (root * root);
        store(out + i, choose(at < (int32_t)length, rising, splat(to)), lanes);
    });
}

INLINE uint64_t phase_step(double speed)
{
    const double fraction = speed - nearest_double(splat_double(speed))[0];
    return (uint64_t)(int64_t)(fraction * 0x1p63) << 1;
}

// The top 52 bits of a phase, as the mantissa of a double in [1, 2), less 1.5.
INLINE Doubles turns_of(Longs phase)
{
    return (Doubles)((phase >> 12) ^ (Longs)splat_double(1.5)) - 1.5;
}

static uint64_t phase_steady(double *turns, uint64_t phase, double speed, unsigned count)
{
    const uint64_t step = phase_step(speed);
    Longs low = phase + (Longs){LOW_LANES} * step;
    EACH_VECTOR(count, {
        store_wide(turns + i, (Wide){turns_of(low), turns_of(low + HALF * step)}, lanes);
        low += LANES * step;
    });
    return phase + count * step;
}

static uint64_t phase_swept(double *turns, uint64_t phase, const double *speed, double factor,
                            unsigned count)
{
    // A running sum is serial, so it is left in `turns` as integers for a second, vector pass.
    for (unsigned i = 0; i < count; i++) {
        volatile const double rounded = speed[i] * factor; // not fused: phase_steady's is not
        memcpy(turns + i, &phase, sizeof phase);
        phase += phase_step(rounded);
    }
    EACH_VECTOR(count, {
        const Wide x = load_wide(turns + i, lanes);
        store_wide(turns + i, (Wide){turns_of((Longs)x.low), turns_of((Longs)x.high)}, lanes);
    });
    return phase;
}

static void sine(float *out, const double *turns, const float *degrees, const float *amplitude,
                 const float *offset, unsigned count)
{
    EACH_VECTOR(count, {
        const Wide x = load_wide(turns + i, lanes);
        const Wide shift = to_wide(load(degrees + i, lanes));
        const Floats wave = sine_of(
            fraction_of(x.low + shift.low * (1.0 / 360), x.high + shift.high * (1.0 / 360)));
        store(out + i, load(offset + i, lanes) + load(amplitude + i, lanes) * wave, lanes);
    });
}

static void phasor(SplitOut out, const double *turns, unsigned count)
{
    EACH_VECTOR(count, {
        const Wide wide = load_wide(turns + i, lanes);
        const Floats x = to_floats(wide.low, wide.high);
        store(out.re + i, sine_of_quarter(0.25F - absolute(x)), lanes);
        store(out.im + i, sine_of(x), lanes);
    });
}

// How many harmonics sound at `freq`.
INLINE Doubles harmonics_at(Doubles freq, const PulseShape *shape)
{
    const Doubles size = greatest_double(greatest_double(freq, -freq), splat_double(1));
    const Doubles fit = greatest_double(shape->rate / 2 / size - 1, splat_double(0));
    return least_double(fit, splat_double(shape->harmonics));
}

// With h half the phase, n harmonics sum to sin((n + 1) h) sin(n h) / sin(h); cosines have
// cos((n + 1) h) in front. n h is formed in double, since n reaches 96,000.
INLINE Floats pulse_of(Wide turns, Wide harmonics, const PulseShape *shape)
{
    const Wide whole = {floor_double(harmonics.low), floor_double(harmonics.high)};
    const Floats n = to_floats(whole.low, whole.high);
    const Floats part = to_floats(harmonics.low - whole.low, harmonics.high - whole.high);
    const Floats h = to_floats(turns.low, turns.high) * 0.5F;
    const Floats nh = fraction_of(whole.low * turns.low * 0.5, whole.high * turns.high * 0.5);
    const float quarter = shape->cosine ? 0.25F : 0;

    const Floats ratio = choose(h == 0, n, sine_of(nh) / sine_of_quarter(h));
    const Floats sum = sine_of(nh + h + quarter) * ratio + part * sine_of(2 * (nh + h) + quarter);
    return shape->normalize ? sum * (1 / greatest(n + part, splat(1))) : sum;
}

static void pulse(float *out, const double *turns, double freq, const PulseShape *shape,
                  unsigned count)
{
    const PulseShape kept = *shape; // a copy cannot alias `out`, so it stays in registers
    const Doubles harmonics = harmonics_at(splat_double(freq), &kept);
    EACH_VECTOR(count, {
        const Wide x = load_wide(turns + i, lanes);
        store(out + i, pulse_of(x, (Wide){harmonics, harmonics}, &kept), lanes);
    });
}

static void pulse_swept(float *out, const double *turns, const double *freq,
                        const PulseShape *shape, unsigned count)
{
    const PulseShape kept = *shape;
    EACH_VECTOR(count, {
        const Wide f = load_wide(freq + i, lanes);
        const Wide harmonics = {harmonics_at(f.low, &kept), harmonics_at(f.high, &kept)};
        store(out + i, pulse_of(load_wide(turns + i, lanes), harmonics, &kept), lanes);
    });
}

// Each bit of the result depends on every bit of x. The constants are MurmurHash3's.
INLINE Words scramble(Words x)
{
    x = (x ^ (x >> 16)) * 0x85EBCA6BU;
    x = (x ^ (x >> 13)) * 0xC2B2AE35U;
    return x ^ (x >> 16);
}

static void noise(float *out, uint32_t key, uint32_t position, unsigned count)
{
    EACH_VECTOR(count, {
        const Words at = (Words)LANE_NUMBERS + (position + (uint32_t)i);
        const Ints odd = ((Ints)scramble(scramble(at) + key) >> 7) | 1; // so the mean is 0
        store(out + i, __builtin_convertvector(odd, Floats) * 0x1p-24F, lanes);
    });
}
