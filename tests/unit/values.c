// Glides, and values that cross to another store.
#include <stdlib.h>
#include <string.h>

#include "daemon/saved/carry.h"
#include "daemon/saved/snapshot.h"
#include "tests/unit/unit.h"

static void write_number(Rig *rig, const char *address, double number)
{
    const Arg arg = number_arg('d', number);
    long effort = PATTERN_EFFORT;
    ck_assert(setup_set(&rig->setup, &(Message){address, &arg, 1, 0}, &effort, &(bool){true},
                        &(Refusal){0}));
}

static void glide_to(Rig *rig, const char *address, double number, double now, double seconds)
{
    write_number(rig, address, number);
    glide_ask(rig->setup.glide, seconds);
    setup_commit(&rig->setup, now);
}

static void step(Rig *rig, double now)
{
    glide_step(rig->setup.glide, now, &rig->setup.playing->unsent);
}

static double sounding(const Rig *rig, const char *address)
{
    Target target;
    ck_assert(address_find(rig->setup.store, address, &target, &(Refusal){0}));
    return glide_value(rig->setup.glide, target.entry)->numbers[target_first(&target)];
}

// The cookbook's a2 for a notch or an all-pass with a Q of 1.
static double a2_at(double freq)
{
    const double alpha = sin(2 * M_PI * freq / 48000) / 2;
    return (1 - alpha) / (1 + alpha);
}

START_TEST(a_glide_redesigns_a_copy_of_a_band_and_leaves_the_targets_in_the_store)
{
    Rig rig = rig_open(
        48000, 1, "{type = \"eq\"; bands = ({b0 = 0.5}, {shape = \"notch\"; freq = 100; q = 1})}");
    glide_to(&rig, "/eq/2/freq", 10000, 7, 2);
    ck_assert_double_eq_tol(sounding(&rig, "/eq/2/a2"), a2_at(100), 1e-12);
    step(&rig, 8);
    ck_assert_double_eq_tol(sounding(&rig, "/eq/2/freq"), 1000, 1e-9);
    ck_assert_double_eq_tol(sounding(&rig, "/eq/2/a2"), a2_at(1000), 1e-12);
    ck_assert_double_eq_tol(sounding(&rig, "/eq/2/coeffs/5"), a2_at(1000), 1e-12);
    ck_assert_double_eq(sounding(&rig, "/eq/1/b0"), 0.5);
    ck_assert_double_eq_tol(rig_get(&rig, "/eq/2/a2"), a2_at(10000), 1e-12);
    ck_assert(glide_is_under_way(rig.setup.glide));
    step(&rig, 9);
    ck_assert(!glide_is_under_way(rig.setup.glide));
    ck_assert_ptr_eq(glide_module(rig.setup.glide, 0), rig.setup.store->chain->modules);
    rig_close(&rig);
}
END_TEST

START_TEST(a_second_glide_starts_from_what_sounds_and_a_fader_leaves_it)
{
    Rig rig = rig_open(48000, 2, "{type = \"gain\"}");
    glide_to(&rig, "/gain/gain", -40, 0, 2);
    step(&rig, 1);
    glide_to(&rig, "/gain/gain", -10, 1, 2);
    glide_to(&rig, "/gain/gain/2", -3, 1, 0);
    step(&rig, 2);
    ck_assert(glide_halt(rig.setup.glide));
    ck_assert_double_eq_tol(rig_get(&rig, "/gain/gain/1"), -15, 1e-9);
    ck_assert_double_eq(rig_get(&rig, "/gain/gain/2"), -3);
    rig_close(&rig);
}
END_TEST

START_TEST(an_edge_that_is_set_in_a_glide_does_not_pass_its_neighbour)
{
    Rig rig = rig_open(48000, 1, "{type = \"crossover\"; freq = [100, 200]}");
    glide_to(&rig, "/crossover/freq/2", 2000, 0, 100);
    glide_to(&rig, "/crossover/freq/1", 1500, 0, 0);
    ck_assert_double_lt(sounding(&rig, "/crossover/freq/1"), sounding(&rig, "/crossover/freq/2"));
    rig_close(&rig);
}
END_TEST

// Moves the rig's values to a new setup, as a change of rate or a reload does. Nothing may be lost.
// Returns the number of warnings.
static unsigned carry_to(Rig *rig, double rate)
{
    Setup setup;
    Report report = {0};
    char *unused = NULL;
    ck_assert(setup_create(&setup, rig->config, rate, &(Report){0}));
    ck_assert(carry_values(setup.store, &rig->setup, &unused, &report));
    ck_assert_ptr_null(unused);
    setup_destroy(&rig->setup);
    rig->setup = setup;
    return report.count;
}

static void load(Rig *rig, const char *text)
{
    Arena arena = {0};
    Report report = {0};
    snapshot_apply(rig->setup.store, snapshot_parse(text, &arena, &report), "", &report);
    ck_assert(report.count == 0 && store_check(rig->setup.store, &(Refusal){0}));
    store_commit(rig->setup.store);
    arena_free(&arena);
}

static const char FREQUENCIES[] =
    "{type = \"sine\"}, {name = \"set\"; type = \"biquad\"; shape = \"notch\"; q = 1},"
    "{type = \"eq\"; bands = ({shape = \"notch\"; freq = 15000})}, {type = \"brickwall\"}";

static void expect_frequencies(const Rig *rig)
{
    ck_assert_double_eq(rig_get(rig, "/sine/freq"), 9000);
    ck_assert_double_eq(rig_get(rig, "/set/freq"), 14000);
    ck_assert_double_eq_tol(rig_get(rig, "/set/a2"), a2_at(14000), 1e-12);
    ck_assert_double_eq(rig_get(rig, "/eq/1/freq"), 15000);
    ck_assert_double_eq(rig_get(rig, "/brickwall/high"), 24000);
}

START_TEST(a_frequency_is_clipped_only_while_the_low_rate_lasts)
{
    Rig rig = rig_open(48000, 1, FREQUENCIES);
    ck_assert(rig_set(&rig, "/set/freq", 14000));
    ck_assert_uint_eq(carry_to(&rig, 16000) + carry_to(&rig, 16000), 0);
    ck_assert_double_eq(rig_get(&rig, "/set/freq"), 0.4999 * 16000);
    ck_assert(rig_set(&rig, "/sine/freq", 9000) && rig_set(&rig, "/set/q", 1));
    write_number(&rig, "/set/freq", 10000);
    setup_roll_back(&rig.setup);
    char *preset = snapshot_write(rig.setup.store);
    ck_assert_uint_eq(carry_to(&rig, 48000), 0);
    expect_frequencies(&rig);

    carry_to(&rig, 16000);
    store_write_configured(rig.setup.store, "");
    store_commit(rig.setup.store);
    char *changes = snapshot_write_changes(&rig.setup);
    ck_assert_ptr_null(strstr(changes, "name"));
    load(&rig, preset);
    carry_to(&rig, 48000);
    expect_frequencies(&rig);
    free(changes);
    free(preset);
    rig_close(&rig);
}
END_TEST

START_TEST(a_delay_is_clipped_only_while_the_rate_lasts)
{
    Rig rig = rig_open(48000, 1,
                       "{name = \"long\"; type = \"delay\"; taps = (5, 7)},"
                       "{name = \"short\"; type = \"delay\"; unit = \"ms\"; delay = 9;"
                       " interpolation = \"fir\"; halfLength = 9}");
    ck_assert(rig_set(&rig, "/long/taps/2", 40000) && rig_set(&rig, "/short/delay", 0.25));
    ck_assert_uint_eq(carry_to(&rig, 16000) + carry_to(&rig, 16000), 0);
    ck_assert_double_eq(rig_get(&rig, "/long/taps/2"), 16000);
    ck_assert_double_eq(rig_get(&rig, "/short/delay/1"), 0.5); // 8 samples, to centre the kernel
    ck_assert_uint_eq(carry_to(&rig, 48000), 0);
    ck_assert_double_eq(rig_get(&rig, "/long/taps/1"), 5);
    ck_assert_double_eq(rig_get(&rig, "/long/taps/2"), 40000);
    ck_assert_double_eq(rig_get(&rig, "/short/delay/1"), 0.25);
    rig_close(&rig);
}
END_TEST

START_TEST(edges_that_clip_to_one_frequency_wait_for_a_higher_rate)
{
    Rig rig = rig_open(48000, 1, "{type = \"crossover\"; freq = [300, 2500]}");
    ck_assert(rig_set(&rig, "/crossover/freq/2", 12000) &&
              rig_set(&rig, "/crossover/freq/1", 9000));
    ck_assert_uint_eq(carry_to(&rig, 16000), 1);
    ck_assert_double_eq(rig_get(&rig, "/crossover/freq/1"), 300);
    ck_assert_double_eq(rig_get(&rig, "/crossover/freq/2"), 2500);
    ck_assert_uint_eq(carry_to(&rig, 48000), 0);
    ck_assert_double_eq(rig_get(&rig, "/crossover/freq/1"), 9000);
    ck_assert_double_eq(rig_get(&rig, "/crossover/freq/2"), 12000);

    carry_to(&rig, 16000);
    ck_assert(rig_set(&rig, "/crossover/freq/2", 3000));
    ck_assert_uint_eq(carry_to(&rig, 48000), 0);
    ck_assert_double_eq(rig_get(&rig, "/crossover/freq/1"), 300);
    ck_assert_double_eq(rig_get(&rig, "/crossover/freq/2"), 3000);
    rig_close(&rig);
}
END_TEST

START_TEST(coefficients_frozen_from_a_shape_stay_the_same_at_another_rate)
{
    Rig rig = rig_open(48000, 1, "{type = \"biquad\"; shape = \"notch\"; q = 1}");
    load(&rig, "modules = ({ type = \"biquad\"; shape = \"raw\"; });\n");
    carry_to(&rig, 96000);
    ck_assert_double_eq_tol(rig_get(&rig, "/biquad/a2"), a2_at(1000), 1e-12);
    rig_close(&rig);
}
END_TEST

START_TEST(a_glide_is_carried_from_where_it_has_got_to)
{
    Rig rig = rig_open(48000, 1, "{type = \"gain\"; gain = -40}");
    glide_to(&rig, "/gain/gain", 0, 0, 2);
    step(&rig, 1);
    carry_to(&rig, 48000);
    ck_assert_double_eq_tol(rig_get(&rig, "/gain/gain"), -20, 1e-9);
    rig_close(&rig);
}
END_TEST

void add_value_tests(Suite *suite)
{
    TCase *tests = tcase_create("glides and carried values");
    tcase_add_test(tests, a_glide_redesigns_a_copy_of_a_band_and_leaves_the_targets_in_the_store);
    tcase_add_test(tests, a_second_glide_starts_from_what_sounds_and_a_fader_leaves_it);
    tcase_add_test(tests, an_edge_that_is_set_in_a_glide_does_not_pass_its_neighbour);
    tcase_add_test(tests, a_frequency_is_clipped_only_while_the_low_rate_lasts);
    tcase_add_test(tests, a_delay_is_clipped_only_while_the_rate_lasts);
    tcase_add_test(tests, edges_that_clip_to_one_frequency_wait_for_a_higher_rate);
    tcase_add_test(tests, coefficients_frozen_from_a_shape_stay_the_same_at_another_rate);
    tcase_add_test(tests, a_glide_is_carried_from_where_it_has_got_to);
    suite_add_tcase(suite, tests);
}
