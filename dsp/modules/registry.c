#include "dsp/modules/registry.h"

// In the order of the manual.
#define EACH_TYPE(X)    \
    X(modulate_module)  \
    X(biquad_module)    \
    X(fft_module)       \
    X(ifft_module)      \
    X(cfft_module)      \
    X(pulse_module)     \
    X(brickwall_module) \
    X(delay_module)     \
    X(frame_module)     \
    X(overlap_module)   \
    X(complex_module)   \
    X(real_module)      \
    X(hilbert_module)   \
    X(gain_module)      \
    X(multiply_module)  \
    X(mix_module)       \
    X(sine_module)      \
    X(noise_module)     \
    X(meter_module)     \
    X(eq_module)        \
    X(crossover_module) \
    X(convolver_module) \
    X(limiter_module)

#define DECLARE(type) extern const ModuleType type;
#define LIST_ITEM(type) &(type),

EACH_TYPE(DECLARE)
static const ModuleType *const types[] = {EACH_TYPE(LIST_ITEM) NULL};

const TypeList builtin_types = {.types = types};
