// What the unit tests share.
#pragma once

#include <check.h>
#include <math.h>

#include "daemon/values/setup.h"

void add_kernel_tests(Suite *suite);
void add_module_tests(Suite *suite);
void add_response_tests(Suite *suite);
void add_type_tests(Suite *suite);
void add_control_tests(Suite *suite);
void add_value_tests(Suite *suite);
void add_core_tests(Suite *suite);
void add_osc_tests(Suite *suite);
void add_thread_tests(Suite *suite);

// Runs a test once for each kernel set that this CPU has; it calls use_kernels(_i) first.
void add_for_each_kernel_set(TCase *tests, const TTest *test);
void use_kernels(int index);

// Uniform in (-1, 1), and the same on every run.
float random_sample(void);
void random_samples(float *out, size_t count);

// The size of the difference against that of `wanted`, in dB.
double error_db(const float *got, const double *wanted, size_t count);

// A configuration, with its engine started.
typedef struct {
    Config *config;
    Setup setup;
    uint64_t now;
} Rig;

PRINTF_LIKE(3, 4) Rig rig_open(double rate, unsigned inputs, const char *modules, ...);
void rig_close(Rig *rig);

// `in` and `out` hold one channel after another.
void rig_run(Rig *rig, const float *in, float *out, unsigned count);

// Sets one number as OSC would, without a flush. Returns whether it was taken.
bool rig_set(Rig *rig, const char *address, double number);
double rig_get(const Rig *rig, const char *address);
