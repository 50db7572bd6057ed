#include "tests/unit/unit.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

#include "daemon/values/target.h"

void add_for_each_kernel_set(TCase *tests, const TTest *test)
{
    int count = 0;
    while (kernels_usable(count))
        count++;
    tcase_add_loop_test(tests, test, 0, count);
}

void use_kernels(int index)
{
    ck_assert(kernels_choose(kernels_usable(index)->name));
}

float random_sample(void)
{
    static unsigned short state[3] = {1, 2, 3};
    return (float)(2 * erand48(state) - 1);
}

void random_samples(float *out, size_t count)
{
    for (size_t i = 0; i < count; i++)
        out[i] = random_sample();
}

double error_db(const float *got, const double *wanted, size_t count)
{
    double error = 0;
    double size = 0;
    for (size_t i = 0; i < count; i++) {
        error += (got[i] - wanted[i]) * (got[i] - wanted[i]);
        size += wanted[i] * wanted[i];
    }
    ck_assert_double_gt(size, 0);
    return 10 * log10(error / size + 1e-40);
}

Rig rig_open(double rate, unsigned inputs, const char *modules, ...)
{
    char list[1024];
    char text[1100];
    va_list arguments;
    va_start(arguments, modules);
    vsnprintf(list, sizeof list, modules, arguments);
    va_end(arguments);
    snprintf(text, sizeof text, "jack = { inputs = %u; }; modules = (%s);\n", inputs, list);

    static Report report;
    Rig rig = {.config = config_parse(text, &report)};
    ck_assert_msg(rig.config && setup_create(&rig.setup, rig.config, rate, &report) &&
                      setup_start(&rig.setup, &report),
                  "%s", report.remarks[0].text);
    return rig;
}

void rig_close(Rig *rig)
{
    setup_destroy(&rig->setup);
    config_free(rig->config);
}

void rig_run(Rig *rig, const float *in, float *out, unsigned count)
{
    const Chain *chain = rig->setup.store->chain;
    const float *inputs[MAX_CHANNELS];
    float *outputs[MAX_CHANNELS];
    for (size_t i = 0; i < chain->inputs; i++)
        inputs[i] = in + i * count;
    for (size_t i = 0; i < chain->output.format.channels; i++)
        outputs[i] = out + i * count;
    engine_process(setup_engine(&rig->setup), inputs, outputs, count, (Clock){(double)rig->now, 1});
    rig->now += count;
}

bool rig_set(Rig *rig, const char *address, double number)
{
    const Arg arg = number_arg('d', number);
    Refusal refusal;
    long effort = PATTERN_EFFORT;
    bool exact = true;
    const bool taken =
        setup_set(&rig->setup, &(Message){address, &arg, 1, 0}, &effort, &exact, &refusal) &&
        store_check(rig->setup.store, &refusal);
    if (taken)
        setup_commit(&rig->setup, 0);
    else
        setup_roll_back(&rig->setup);
    return taken;
}

double rig_get(const Rig *rig, const char *address)
{
    Target target;
    Refusal refusal;
    ck_assert_msg(address_find(rig->setup.store, address, &target, &refusal), "%s", refusal.reason);
    return target_get(&target, 0).number;
}

int main(void)
{
    static const struct {
        const char *name;
        void (*add)(Suite *);
    } suites[] = {{"kernels", add_kernel_tests},     {"modules", add_module_tests},
                  {"responses", add_response_tests}, {"types", add_type_tests},
                  {"control", add_control_tests},    {"values", add_value_tests},
                  {"core", add_core_tests},          {"osc", add_osc_tests},
                  {"threads", add_thread_tests}};
    setenv("CK_DEFAULT_TIMEOUT", "120", 0);
    SRunner *runner = srunner_create(NULL);
    for (size_t i = 0; i < COUNT_OF(suites); i++) {
        Suite *suite = suite_create(suites[i].name);
        suites[i].add(suite);
        srunner_add_suite(runner, suite);
    }
    srunner_run_all(runner, CK_ENV);
    const bool passed = srunner_ntests_run(runner) && !srunner_ntests_failed(runner);
    srunner_free(runner);
    return !passed;
}
