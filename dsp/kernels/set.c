// One kernel set. The build compiles this file once for each instruction set, and gives each
// copy its own KERNEL_SET and KERNEL_SET_NAME.
#include "dsp/kernels/arithmetic.h"
#include "dsp/kernels/complex.h"
#include "dsp/kernels/interpolate.h"
#include "dsp/kernels/recursive.h"
#include "dsp/kernels/waves.h"

const Kernels KERNEL_SET = {
    .name = KERNEL_SET_NAME,
    .sanitize = sanitize,
    .fill = fill,
    .add = add,
    .scale = scale,
    .scale_add = scale_add,
    .multiply = multiply,
    .multiply_add = multiply_add,
    .blend = blend,
    .widen = widen,
    .narrow = narrow,
    .measure = measure,
    .interleave = interleave,
    .deinterleave = deinterleave,
    .complex_multiply = complex_multiply,
    .magnitude = magnitude,
    .angle = angle,
    .raised_cosine = raised_cosine,
    .phase_steady = phase_steady,
    .phase_swept = phase_swept,
    .sine = sine,
    .phasor = phasor,
    .pulse = pulse,
    .pulse_swept = pulse_swept,
    .noise = noise,
    .section = section,
    .change_feed = change_feed,
    .change_mix = change_mix,
    .fir = fir,
    .fir_once = fir_once,
    .lagrange = lagrange,
};
