// A filter's tail decays into subnormal numbers, which many CPUs handle a hundred times slower.
// libjack does not turn them off for us.
#pragma once

#include <stdint.h>

typedef uint64_t FloatMode;

#if defined(__x86_64__)
#include <xmmintrin.h>

static inline FloatMode denormals_off(void)
{
    enum { FLUSH_TO_ZERO = 0x8000, DENORMALS_ARE_ZERO = 0x40 };
    const unsigned mode = _mm_getcsr();
    _mm_setcsr(mode | FLUSH_TO_ZERO | DENORMALS_ARE_ZERO);
    return mode;
}

static inline void denormals_restore(FloatMode mode)
{
    _mm_setcsr((unsigned)mode);
}

#elif defined(__aarch64__)

static inline void denormals_restore(FloatMode mode)
{
    __asm__ volatile("msr fpcr, %0" : : "r"(mode));
}

static inline FloatMode denormals_off(void)
{
    enum { FLUSH_TO_ZERO = 1 << 24 };
    FloatMode mode;
    __asm__ volatile("mrs %0, fpcr" : "=r"(mode));
    denormals_restore(mode | FLUSH_TO_ZERO);
    return mode;
}

#else
#error "Weft is built for x86-64 and aarch64"
#endif
