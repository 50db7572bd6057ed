// Oscillators' phases. A phase counts 2^64 to the turn, so it wraps by itself, never drifts, and
// can be multiplied by a whole number without error.
#pragma once

#include "dsp/kernels/kernels.h"
#include "dsp/kernels/vector.h"

// As many phases as a vector has floats: top 2^32 + bottom, with both signed.
typedef struct {
    Words top, bottom;
} Angles;

INLINE Angles to_angles(Longs low, Longs high)
{
    const Words bottom = __builtin_shufflevector((Words)low, (Words)high, EVEN_LANES);
    const Words top = __builtin_shufflevector((Words)low, (Words)high, ODD_LANES);
    return (Angles){top + (bottom >> 31), bottom};
}

INLINE Longs whole_of(Doubles x)
{
    return (Longs)(x + ROUNDER) - (Longs)splat_double(ROUNDER);
}

// In two halves, since only AVX-512 converts to 64 bits. Whole turns fall off the top.
INLINE Longs phase_of(Doubles turns)
{
    const Doubles x = (turns - nearest_double(turns)) * 0x1p32;
    return (whole_of(x) << 32) + whole_of((x - nearest_double(x)) * 0x1p32);
}

INLINE Longs running_sum(Longs x)
{
    const Longs zero = {0};
    x += __builtin_shufflevector(zero, x, RUN(HALF - 1, 1));
#if LANES >= 8
    x += __builtin_shufflevector(zero, x, RUN(HALF - 2, 1));
#endif
#if LANES >= 16
    x += __builtin_shufflevector(zero, x, RUN(HALF - 4, 1));
#endif
    return x;
}

// The phase before each step. `phase` is the same in all lanes, and moves on past the last.
INLINE Doubles take_steps(Longs *phase, Longs steps)
{
    const Longs sums = running_sum(steps);
    const Longs before = *phase + sums - steps;
    *phase += __builtin_shufflevector(sums, sums, RUN(HALF - 1, 0));
    return (Doubles)before;
}

static uint64_t sweep(uint64_t *phases, uint64_t start, const double *speed, double factor,
                      unsigned count)
{
    Longs phase = start + (Longs){0};
    EACH_VECTOR(count, {
        const Wide x = load_wide(speed + i, lanes);
        const Doubles low = take_steps(&phase, phase_of(x.low * factor));
        store_wide(phases + i, (Wide){low, take_steps(&phase, phase_of(x.high * factor))}, lanes);
    });
    return phase[0];
}

// Reads phases a vector at a time, each multiplied by a whole number.
typedef struct {
    Angles next;
    uint32_t top_stride, bottom_stride;
    uint64_t times;
    const uint64_t *each;
} PhaseReader;

INLINE PhaseReader phase_reader(const Phases *phases, uint64_t times)
{
    const uint64_t step = phases->step * times;
    const Longs low = phases->start * times + (Longs){LOW_LANES} * step;
    return (PhaseReader){to_angles(low, low + HALF * step), (uint32_t)(LANES * step >> 32),
                         (uint32_t)(LANES * step), times, phases->each};
}

INLINE Angles read_phases(PhaseReader *reader, bool is_swept, size_t i, unsigned lanes)
{
    if (is_swept) {
        const Wide x = load_wide(reader->each + i, lanes);
        return to_angles((Longs)x.low * reader->times, (Longs)x.high * reader->times);
    }
    // Added in halves, with a carry, so that no lanes have to be shuffled.
    const Angles now = reader->next;
    reader->next.bottom += reader->bottom_stride;
    reader->next.top += reader->top_stride - (Words)((Ints)reader->next.bottom < (Ints)now.bottom);
    return now;
}

// In [-1/2, 1/2].
INLINE Floats turns_of(Words top)
{
    return __builtin_convertvector((Ints)top, Floats) * 0x1p-32F;
}

// Half of that, and with all 64 bits, so that it can be divided by when it is next to nothing.
INLINE Floats half_turns_of(Angles x)
{
    return __builtin_convertvector((Ints)x.top, Floats) * 0x1p-33F +
           __builtin_convertvector((Ints)x.bottom, Floats) * 0x1p-65F;
}

// sin(2 pi x) for |x| <= 1/4: a minimax fit with a relative error of 5e-9.
INLINE Floats sine_of_quarter(Floats x)
{
    const Floats s = x * x;
    return x * (6.283185274F +
                s * (-41.34167749F + s * (81.60223165F + s * (-76.57500048F + s * 39.71097501F))));
}

// For |x| <= 3/4.
INLINE Floats sine_of(Floats x)
{
    return sine_of_quarter(greatest(least(x, 0.5F - x), -0.5F - x));
}

// For |x| <= 1/2.
INLINE Floats cosine_of(Floats x)
{
    return sine_of_quarter(0.25F - absolute(x));
}
