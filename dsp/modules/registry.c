#include "dsp/modules/registry.h"

#include <strings.h>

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
const ModuleType *const module_types[] = {EACH_TYPE(LIST_ITEM) NULL};

const ModuleType *module_type_find(const char *name)
{
    for (const ModuleType *const *type = module_types; *type; type++)
        if (strcasecmp((*type)->name, name) == 0)
            return *type;
    return NULL;
}

void module_types_offer(Hint *hint)
{
    for (const ModuleType *const *type = module_types; *type; type++)
        hint_offer(hint, (*type)->name);
}
