// GCC vector types at the width of the instruction set being compiled, and the few operations
// that C's operators lack. All that is particular to one CPU stands in this file.
#pragma once

#include <float.h>
#include <math.h>
#include <stdbool.h>
#include <stdint.h>
#include <string.h>

#ifdef __x86_64__
#include <immintrin.h>
#endif

// RUN lists the lanes of a vector of doubles, from `first` on by `step`, for a shuffle.
#if defined(__AVX512F__)
#define LANES 16
#define RUN(first, step) RUN_OF_4(first, step), RUN_OF_4((first) + 4 * (step), step)
#define LOW_PAIRS 0, 16, 1, 17, 2, 18, 3, 19, 4, 20, 5, 21, 6, 22, 7, 23
#define HIGH_PAIRS 8, 24, 9, 25, 10, 26, 11, 27, 12, 28, 13, 29, 14, 30, 15, 31
#elif defined(__AVX2__)
#define LANES 8
#define RUN RUN_OF_4
#define LOW_PAIRS 0, 8, 1, 9, 2, 10, 3, 11
#define HIGH_PAIRS 4, 12, 5, 13, 6, 14, 7, 15
#else
#define LANES 4
#define RUN RUN_OF_2
#define LOW_PAIRS 0, 4, 1, 5
#define HIGH_PAIRS 2, 6, 3, 7
#endif

#define RUN_OF_2(first, step) (first), (first) + (step)
#define RUN_OF_4(first, step) RUN_OF_2(first, step), RUN_OF_2((first) + 2 * (step), step)
#define FULL_RUN(first, step) RUN(first, step), RUN((first) + LANES / 2 * (step), step)
#define LOW_LANES RUN(0, 1)
#define HIGH_LANES RUN(LANES / 2, 1)
#define LOW_REVERSED RUN(LANES / 2 - 1, -1)
#define EVEN_LANES FULL_RUN(0, 2)
#define ODD_LANES FULL_RUN(1, 2)

enum { HALF = LANES / 2 }; // the lanes of a vector of doubles

typedef float Floats __attribute__((vector_size(4 * LANES)));
typedef int32_t Ints __attribute__((vector_size(4 * LANES)));
typedef uint32_t Words __attribute__((vector_size(4 * LANES)));
typedef double Doubles __attribute__((vector_size(4 * LANES)));
typedef uint64_t Longs __attribute__((vector_size(4 * LANES)));
typedef float HalfFloats __attribute__((vector_size(2 * LANES)));
typedef int32_t HalfInts __attribute__((vector_size(2 * LANES)));

// As many doubles as a vector has floats.
typedef struct {
    Doubles low, high;
} Wide;

#define INLINE static inline __attribute__((always_inline))

// Runs the body for each vector of `count` items, with `i` as its first item and `lanes` as its
// length. The body is compiled twice, so that only the last, short vector pays for masking.
#define EACH_VECTOR(count, ...)                     \
    do {                                            \
        size_t i = 0;                               \
        for (; i + LANES <= (count); i += LANES) {  \
            const unsigned lanes = LANES;           \
            __VA_ARGS__                             \
        }                                           \
        if (i < (count)) {                          \
            const unsigned lanes = (count) % LANES; \
            __VA_ARGS__                             \
        }                                           \
    } while (0)

#define LANE_NUMBERS ((Ints){LOW_LANES, HIGH_LANES})

INLINE Floats splat(float x)
{
    return x - (Floats){0};
}

INLINE Doubles splat_double(double x)
{
    return x - (Doubles){0};
}

// Reads `lanes` 32-bit items; the other lanes are 0.
INLINE Floats load(const void *from, unsigned lanes)
{
    Floats x = {0};
    if (lanes == LANES) {
        memcpy(&x, from, sizeof x);
        return x;
    }
#if defined(__AVX512F__)
    return _mm512_maskz_loadu_ps((__mmask16)((1U << lanes) - 1), from);
#elif defined(__AVX2__)
    return _mm256_maskload_ps(from, (__m256i)(LANE_NUMBERS < (int32_t)lanes));
#else
    for (size_t lane = 0; lane < lanes && lane < LANES; lane++) {
        float item;
        memcpy(&item, (const float *)from + lane, sizeof item);
        x[lane] = item;
    }
    return x;
#endif
}

INLINE void store(void *to, Floats x, unsigned lanes)
{
    if (lanes == LANES) {
        memcpy(to, &x, sizeof x);
        return;
    }
#if defined(__AVX512F__)
    _mm512_mask_storeu_ps(to, (__mmask16)((1U << lanes) - 1), x);
#elif defined(__AVX2__)
    _mm256_maskstore_ps(to, (__m256i)(LANE_NUMBERS < (int32_t)lanes), x);
#else
    for (size_t lane = 0; lane < lanes && lane < LANES; lane++)
        memcpy((float *)to + lane, &(float){x[lane]}, sizeof(float));
#endif
}

// Items of 64 bits (doubles, or pairs of floats) fill two vectors.
INLINE Wide load_wide(const void *from, unsigned lanes)
{
    if (lanes <= HALF)
        return (Wide){.low = (Doubles)load(from, 2 * lanes)};
    return (Wide){(Doubles)load(from, LANES),
                  (Doubles)load((const float *)from + LANES, 2 * lanes - LANES)};
}

INLINE void store_wide(void *to, Wide x, unsigned lanes)
{
    store(to, (Floats)x.low, lanes < HALF ? 2 * lanes : LANES);
    if (lanes > HALF)
        store((float *)to + LANES, (Floats)x.high, 2 * lanes - LANES);
}

INLINE Doubles load_doubles(const double *from)
{
    return (Doubles)load(from, LANES);
}

INLINE Doubles half_to_doubles(HalfFloats x)
{
    // GCC 12 would convert in two halves and join them.
#if defined(__AVX512F__)
    return _mm512_cvtps_pd(x);
#elif defined(__AVX2__)
    return _mm256_cvtps_pd(x);
#else
    return __builtin_convertvector(x, Doubles);
#endif
}

INLINE Wide to_wide(Floats x)
{
    return (Wide){half_to_doubles(__builtin_shufflevector(x, x, LOW_LANES)),
                  half_to_doubles(__builtin_shufflevector(x, x, HIGH_LANES))};
}

INLINE Floats to_floats(Doubles low, Doubles high)
{
    return __builtin_shufflevector(__builtin_convertvector(low, HalfFloats),
                                   __builtin_convertvector(high, HalfFloats), LOW_LANES,
                                   HIGH_LANES);
}

// Rounds toward zero.
INLINE Ints to_ints(Doubles low, Doubles high)
{
    return __builtin_shufflevector(__builtin_convertvector(low, HalfInts),
                                   __builtin_convertvector(high, HalfInts), LOW_LANES, HIGH_LANES);
}

// `mask` is the result of a comparison.
INLINE Floats choose(Ints mask, Floats yes, Floats no)
{
#if defined(__AVX512F__)
    return (Floats)_mm512_ternarylogic_epi32((__m512i)mask, (__m512i)yes, (__m512i)no, 0xCA);
#elif defined(__AVX2__)
    return _mm256_blendv_ps(no, yes, (Floats)mask);
#else
    return (Floats)((mask & (Ints)yes) | (~mask & (Ints)no));
#endif
}

INLINE Doubles choose_double(Longs mask, Doubles yes, Doubles no)
{
    return (Doubles)choose((Ints)mask, (Floats)yes, (Floats)no);
}

// These four give `b` where `a` is NaN. GCC 12 does not find x86's instructions for them.
#if defined(__AVX512F__)
#define NATIVE(name) _mm512_##name
#elif defined(__AVX2__)
#define NATIVE(name) _mm256_##name
#elif defined(__x86_64__)
#define NATIVE(name) _mm_##name
#endif
#ifdef NATIVE
#define PICK(name, comparison, a, b) NATIVE(name)(a, b)
#else
#define PICK(name, comparison, a, b) \
    ((__typeof__(a))choose((Ints)(comparison), (Floats)(a), (Floats)(b)))
#endif

INLINE Floats least(Floats a, Floats b)
{
    return PICK(min_ps, a < b, a, b);
}

INLINE Floats greatest(Floats a, Floats b)
{
    return PICK(max_ps, a > b, a, b);
}

INLINE Doubles least_double(Doubles a, Doubles b)
{
    return PICK(min_pd, a < b, a, b);
}

INLINE Doubles greatest_double(Doubles a, Doubles b)
{
    return PICK(max_pd, a > b, a, b);
}

// Are all lanes below `limit`, a power of two?
INLINE bool all_below(Words x, uint32_t limit)
{
    x &= ~(limit - 1);
#if defined(__AVX512F__)
    return !_mm512_test_epi32_mask((__m512i)x, (__m512i)x);
#elif defined(__AVX2__)
    return _mm256_testz_si256((__m256i)x, (__m256i)x);
#else
    return !(((Longs)x)[0] | ((Longs)x)[1]);
#endif
}

INLINE Floats absolute(Floats x)
{
    return (Floats)((Ints)x & INT32_MAX);
}

// `x`, negated where `sign` is negative.
INLINE Floats flip_by(Floats x, Floats sign)
{
    return (Floats)((Ints)x ^ ((Ints)sign & INT32_MIN));
}

INLINE Floats finite_or_zero(Floats x)
{
    return (Floats)((Ints)x & (absolute(x) <= FLT_MAX));
}

// Adding 1.5 times 2^(mantissa bits) pushes the fraction off the end, on any instruction set.
INLINE Floats nearest(Floats x)
{
    return (x + 0x1.8p23F) - 0x1.8p23F;
}

// Adding this leaves the nearest whole number in the low bits of a double.
#define ROUNDER 0x1.8p52

INLINE Doubles nearest_double(Doubles x)
{
    return (x + ROUNDER) - ROUNDER;
}

INLINE Doubles floor_double(Doubles x)
{
#if defined(__AVX512F__)
    return _mm512_floor_pd(x);
#elif defined(__AVX2__)
    return _mm256_floor_pd(x);
#else
    const Doubles whole = nearest_double(x);
    return whole - (Doubles)((Longs)(whole > x) & (Longs)splat_double(1));
#endif
}

INLINE Floats square_root(Floats x)
{
    for (unsigned lane = 0; lane < LANES; lane++)
        x[lane] = sqrtf(x[lane]);
    return x;
}

INLINE Floats gather(const float *base, Ints index)
{
    // Plain loads: the gather instructions are slower on many of the CPUs that have them.
    Floats x;
    for (unsigned lane = 0; lane < LANES; lane++)
        x[lane] = base[index[lane]];
    return x;
}

INLINE double sum_of(Doubles x)
{
    double sum = 0;
    for (unsigned lane = 0; lane < HALF; lane++)
        sum += x[lane];
    return sum;
}
