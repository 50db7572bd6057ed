// Small sums that are needed everywhere.
#pragma once

#include <math.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

static inline double from_db(double db)
{
    return pow(10, db / 20);
}

// NaN gives `min`.
static inline double clip(double x, double min, double max)
{
    if (x > max)
        return max;
    return x >= min ? x : min;
}

static inline unsigned smaller(unsigned a, unsigned b)
{
    return a < b ? a : b;
}

static inline unsigned larger(unsigned a, unsigned b)
{
    return a > b ? a : b;
}

static inline size_t round_up(size_t size, size_t multiple)
{
    return (size + multiple - 1) / multiple * multiple;
}

static inline bool is_power_of_two(unsigned n)
{
    return n && !(n & (n - 1));
}

static inline unsigned next_power_of_two(unsigned n)
{
    unsigned power = 1;
    while (power < n)
        power *= 2;
    return power;
}

// A phase counts 2^64 to the turn.
static inline uint64_t turns_to_phase(double turns)
{
    if (fabs(turns) >= 1)
        turns = fmod(turns, 1);
    return (uint64_t)(int64_t)(turns * 0x1p63) << 1;
}

static inline double sinc(double x)
{
    if (x == floor(x))
        return x == 0; // exact, so that a whole delay is a plain copy
    return sin(M_PI * x) / (M_PI * x);
}
