// Glides, and values that cross to another store.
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
    glide_step(rig->setup.glide, now, &rig->setup.store->unsent);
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

void add_value_tests(Suite *suite)
{
    TCase *tests = tcase_create("glides and carried values");
    tcase_add_test(tests, a_glide_redesigns_a_copy_of_a_band_and_leaves_the_targets_in_the_store);
    tcase_add_test(tests, a_second_glide_starts_from_what_sounds_and_a_fader_leaves_it);
    tcase_add_test(tests, an_edge_that_is_set_in_a_glide_does_not_pass_its_neighbour);
    suite_add_tcase(suite, tests);
}
