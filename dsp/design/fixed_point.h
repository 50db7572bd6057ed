// Signed fixed-point numbers of up to 64 bits.
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

__extension__ typedef __int128 Int128;

typedef struct {
    int word, fraction; // bits
} FixedType;

// bits / 2^fraction, before any cast.
typedef struct {
    Int128 bits;
    int fraction;
} Exact;

typedef enum {
    ROUND_ZERO,
    ROUND_CEILING,
    ROUND_CONVERGENT, // ties to even
    ROUND_FLOOR,
    ROUND_NEAREST, // ties up
    ROUND_AWAY,    // ties away from zero
    ROUND_SIMPLEST,
} Rounding;

extern const char *const rounding_names[];

typedef struct {
    Rounding rounding;
    bool saturate; // else wrap
} Casting;

static inline Exact exact_product(Exact a, Exact b)
{
    return (Exact){a.bits * b.bits, a.fraction + b.fraction};
}

// Rounds, then wraps or saturates. |x.bits| is below 2^120.
Exact fixed_cast(Exact x, FixedType type, Casting casting);

// Rounds to nearest and saturates; a non-finite number counts as 0.
int64_t fixed_from(double x, FixedType type);

// The most fraction bits with which every number fits the word.
int fixed_best_fraction(const double *numbers, size_t count, int word);
