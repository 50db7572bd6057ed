// Chooses the kernel set.
#include "dsp/kernels/kernels.h"

#include <stddef.h>
#include <strings.h>

extern const Kernels kernels_baseline, kernels_avx2, kernels_avx512;

const Kernels *kernels = &kernels_baseline;

const Kernels *kernels_usable(unsigned index)
{
    const Kernels *usable[3];
    unsigned count = 0;
#ifdef __x86_64__
    if (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq") &&
        __builtin_cpu_supports("avx512vl"))
        usable[count++] = &kernels_avx512;
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma"))
        usable[count++] = &kernels_avx2;
#endif
    usable[count++] = &kernels_baseline;
    return index < count ? usable[index] : NULL;
}

bool kernels_choose(const char *name)
{
    for (unsigned i = 0; kernels_usable(i); i++) {
        if (!name || strcasecmp(name, kernels_usable(i)->name) == 0) {
            kernels = kernels_usable(i);
            return true;
        }
    }
    return false;
}
