// Kernels that make sound and curves from nothing.
#pragma once

#include "dsp/kernels/phase.h"

// Rounding must not take it past an end: near 0, that would change the sign of a gain or a ceiling.
static void raised_cosine(float *out, float from, float to, unsigned position, unsigned length,
                          unsigned count)
{
    const float step = 0.25F / (float)length;
    const Floats low = splat(from < to ? from : to);
    const Floats high = splat(from < to ? to : from);
    EACH_VECTOR(count, {
        const Ints at = LANE_NUMBERS + (int32_t)(position + i);
        const Floats root = sine_of_quarter(__builtin_convertvector(at, Floats) * step);
        const Floats rising = least(greatest(from + (to - from) * (root * root), low), high);
        store(out + i, choose(at < (int32_t)length, rising, splat(to)), lanes);
    });
}

INLINE Words shift_of(Floats degrees)
{
    const Wide x = to_wide(degrees);
    const Longs low = (Longs)(x.low * (0x1p32 / 360) + ROUNDER);
    const Longs high = (Longs)(x.high * (0x1p32 / 360) + ROUNDER);
    return __builtin_shufflevector((Words)low, (Words)high, EVEN_LANES);
}

static void sine(float *out, const Phases *phases, float degrees, float amplitude, float offset,
                 unsigned count)
{
    PhaseReader reader = phase_reader(phases, 1);
    const Words shift = shift_of(splat(degrees));
    EACH_VECTOR(count, {
        const Words top = read_phases(&reader, reader.each, i, lanes).top;
        store(out + i, offset + amplitude * sine_of(turns_of(top + shift)), lanes);
    });
}

static void sine_varying(float *out, const Phases *phases, const float *degrees,
                         const float *amplitude, const float *offset, unsigned count)
{
    PhaseReader reader = phase_reader(phases, 1);
    EACH_VECTOR(count, {
        const Words top = read_phases(&reader, reader.each, i, lanes).top;
        const Floats wave = sine_of(turns_of(top + shift_of(load(degrees + i, lanes))));
        store(out + i, load(offset + i, lanes) + load(amplitude + i, lanes) * wave, lanes);
    });
}

static void phasor(SplitOut out, const Phases *phases, unsigned count)
{
    PhaseReader reader = phase_reader(phases, 1);
    EACH_VECTOR(count, {
        const Floats x = turns_of(read_phases(&reader, reader.each, i, lanes).top);
        store(out.re + i, cosine_of(x), lanes);
        store(out.im + i, sine_of(x), lanes);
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
