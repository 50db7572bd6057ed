// The store, addresses and patterns.
#include <fnmatch.h>
#include <stdlib.h>
#include <string.h>

#include "daemon/saved/carry.h"
#include "daemon/saved/snapshot.h"
#include "daemon/values/pattern.h"
#include "tests/unit/unit.h"

START_TEST(a_full_ring_merges_changes_and_keeps_the_last)
{
    Rig rig = rig_open(48000, 0, "{type = \"sine\"; amplitude = 0; smoothing = 0}");
    float out[1];
    unsigned sent = 0;
    do
        rig_set(&rig, "/sine/offset", ++sent);
    while (setup_flush(&rig.setup, AT_ONCE).is_done && sent < 1000000);
    ck_assert_uint_lt(sent, 1000000);
    ck_assert(rig_set(&rig, "/sine/offset", -7) && !setup_flush(&rig.setup, AT_ONCE).is_done);

    rig_run(&rig, NULL, out, 1);
    ck_assert_float_eq(out[0], sent - 1);
    ck_assert(setup_flush(&rig.setup, AT_ONCE).is_done);
    rig_run(&rig, NULL, out, 1);
    ck_assert_float_eq(out[0], -7);
    rig_close(&rig);
}
END_TEST

START_TEST(a_change_timed_by_a_clock_that_jumped_holds_nothing_up)
{
    Rig rig = rig_open(48000, 0, "{type = \"sine\"; amplitude = 0; smoothing = 0}");
    float out[1];
    ck_assert(rig_set(&rig, "/sine/offset", 1) && setup_flush(&rig.setup, 1e9).is_done);
    ck_assert(rig_set(&rig, "/sine/offset", 2) && setup_flush(&rig.setup, AT_ONCE).is_done);
    rig_run(&rig, NULL, out, 1);
    ck_assert_float_eq(out[0], 2);
    rig_close(&rig);
}
END_TEST

// On a busy box the server may run no cycle at all between the engine's start and its unmute.
START_TEST(a_start_fades_in_however_few_periods_it_was_muted_for)
{
    enum { PERIOD = 2048, FADE = 960 };
    static float out[2 * PERIOD];
    Rig rig = rig_open(48000, 0, "{type = \"sine\"; amplitude = 0; offset = 1}");
    engine_start_muted(setup_engine(&rig.setup));
    for (int i = 0; i < _i; i++)
        rig_run(&rig, NULL, out, PERIOD);
    engine_mute(setup_engine(&rig.setup), false);
    rig_run(&rig, NULL, out, PERIOD);
    rig_run(&rig, NULL, out + PERIOD, PERIOD);
    for (int i = 0; i < 2 * PERIOD; i++) {
        const double share = fmin(fmax(i - PERIOD, 0) / FADE, 1);
        ck_assert_double_eq_tol(out[i], 0.5 - 0.5 * cos(M_PI * share), 1e-6);
    }
    rig_close(&rig);
}
END_TEST

START_TEST(a_refusal_undoes_what_the_rules_did_too)
{
    Rig rig = rig_open(48000, 1, "{type = \"biquad\"; shape = \"lowpass\"}");
    char *before = snapshot_write(rig.setup.store);
    const double a2 = rig_get(&rig, "/biquad/a2");
    ck_assert(!rig_set(&rig, "/biquad/a2", 1));
    char *after = snapshot_write(rig.setup.store);
    ck_assert_str_eq(after, before);
    ck_assert_double_eq(rig_get(&rig, "/biquad/coeffs/5"), a2);
    free(before);
    free(after);
    rig_close(&rig);
}
END_TEST

START_TEST(another_rate_keeps_what_was_set_and_redesigns_the_rest)
{
    const char *modules = "{type = \"biquad\"; shape = \"allpass\"; q = 1}, {type = \"brickwall\"}";
    Rig old = rig_open(48000, 2, "%s", modules);
    Rig rig = rig_open(96000, 2, "%s", modules);
    ck_assert(rig_set(&old, "/biquad/freq", 12000) && rig_set(&old, "/brickwall/high/1", 500));
    ck_assert(carry_values(rig.setup.store, &old.setup, &(char *){NULL}, &(Report){0}));
    const double alpha = sin(M_PI / 4) / 2;
    ck_assert_double_eq_tol(rig_get(&rig, "/biquad/a2"), (1 - alpha) / (1 + alpha), 1e-12);
    ck_assert_double_eq(rig_get(&rig, "/brickwall/high/1"), 500);
    ck_assert_double_eq(rig_get(&rig, "/brickwall/high/2"), 48000);
    rig_close(&old);
    rig_close(&rig);
}
END_TEST

static unsigned random_below(unsigned limit)
{
    return (unsigned)(fabsf(random_sample()) * 1e6F) % limit;
}

START_TEST(patterns_agree_with_the_shells)
{
    static const char *const tokens[] = {"a", "b", "c", "*", "?", "[ab]", "[!a]", "[b-c]", "[a-]"};
    unsigned matched = 0;
    unsigned differed = 0;
    for (unsigned trial = 0; trial < 100000; trial++) {
        char pattern[64] = "";
        char name[8] = "";
        char *end = pattern;
        for (unsigned i = random_below(6); i > 0; i--)
            end = stpcpy(end, tokens[random_below(COUNT_OF(tokens))]);
        for (unsigned i = random_below(6); i > 0; i--)
            name[i - 1] = "abc-"[random_below(4)];
        matched += pattern_matches(pattern, name);
        differed += pattern_matches(pattern, name) != (fnmatch(pattern, name, 0) == 0);
    }
    ck_assert_uint_eq(differed, 0);
    ck_assert_uint_gt(matched, 5000);
}
END_TEST

START_TEST(patterns_take_alternatives_and_the_longest_name)
{
    char longest[MAX_NAME + 1] = "";
    memset(longest, 'a', MAX_NAME);
    ck_assert(pattern_matches("{low,high}", "high") && !pattern_matches("{low,high}", "hi"));
    ck_assert(pattern_matches("{a,ab}{,b}c", "abbc") && pattern_matches("x{}", "x"));
    ck_assert(!pattern_matches("{a", "a") && !pattern_matches("[a", "a"));
    // A matcher that backtracks would not come back from the second of these.
    ck_assert(pattern_matches("*a*a*a*a*a*a*a*a*a*a*a*a*a*a*a*a*a*a*a*?", longest));
    ck_assert(!pattern_matches("*a*a*a*a*a*a*a*a*a*a*a*a*a*a*a*a*a*a*a*b", longest));
}
END_TEST

void add_control_tests(Suite *suite)
{
    TCase *tests = tcase_create("store and addresses");
    tcase_add_test(tests, a_full_ring_merges_changes_and_keeps_the_last);
    tcase_add_test(tests, a_change_timed_by_a_clock_that_jumped_holds_nothing_up);
    tcase_add_loop_test(tests, a_start_fades_in_however_few_periods_it_was_muted_for, 0, 3);
    tcase_add_test(tests, a_refusal_undoes_what_the_rules_did_too);
    tcase_add_test(tests, another_rate_keeps_what_was_set_and_redesigns_the_rest);
    tcase_add_test(tests, patterns_agree_with_the_shells);
    tcase_add_test(tests, patterns_take_alternatives_and_the_longest_name);
    suite_add_tcase(suite, tests);
}
