#include "dsp/parts/transform.h"

#include <fftw3.h>

static void destroy_plan(void *plan)
{
    fftwf_destroy_plan(plan);
}

static fftwf_plan make_plan(TransformKind kind, int size, float *in, float *out)
{
    // FFTW allocates while it runs if it works in place, keeps its input or buffers a pass.
    // An estimated plan is made in milliseconds, and is the same on every start.
    const unsigned flags = FFTW_ESTIMATE | FFTW_DESTROY_INPUT | FFTW_NO_BUFFERING;
    if (kind == REAL_FORWARD)
        return fftwf_plan_dft_r2c_1d(size, in, (fftwf_complex *)out, flags);
    if (kind == REAL_BACKWARD)
        return fftwf_plan_dft_c2r_1d(size, (fftwf_complex *)in, out, flags);
    return fftwf_plan_dft_1d(size, (fftwf_complex *)in, (fftwf_complex *)out,
                             kind == COMPLEX_FORWARD ? FFTW_FORWARD : FFTW_BACKWARD, flags);
}

bool transform_init(Transform *transform, Arena *arena, TransformKind kind, unsigned size,
                    float *in)
{
    const size_t floats = kind == REAL_FORWARD || kind == REAL_BACKWARD ? size + 2 : 2 * size;
    transform->in = in ? in : ARENA_NEW(arena, float, floats);
    transform->out = ARENA_NEW(arena, float, floats);
    if (!transform->out)
        return false;
    transform->plan = make_plan(kind, (int)size, transform->in, transform->out);
    return transform->plan && arena_adopt(arena, transform->plan, destroy_plan);
}

void transform_run(const Transform *transform)
{
    fftwf_execute(transform->plan);
}
