// The ring and the store with a real second thread; these also run under ThreadSanitizer.
#include <pthread.h>
#include <sched.h>
#include <stdatomic.h>

#include "dsp/base/ring.h"
#include "tests/unit/unit.h"

enum { RECORDS = 200000, CHANGES = 50000 };

// Record n is 1 + n % 13 words, each of them n.
static void *write_records(void *context)
{
    Ring *ring = context;
    for (uint32_t n = 0; n < RECORDS; n++) {
        while (ring_space(ring) < (1 + n % 13) * sizeof n)
            sched_yield();
        for (unsigned i = 0; i <= n % 13; i++)
            ring_put(ring, &n, sizeof n);
        ring_publish(ring);
    }
    return NULL;
}

START_TEST(the_ring_delivers_whole_records_in_order)
{
    Arena arena = {0};
    Ring ring;
    pthread_t writer;
    unsigned faults = 0;
    ck_assert(ring_init(&ring, &arena, 1000));
    ck_assert_int_eq(pthread_create(&writer, NULL, write_records, &ring), 0);
    for (uint32_t n = 0; n < RECORDS; n++) {
        uint32_t words[13];
        const size_t size = (1 + n % 13) * sizeof n;
        while (!ring_waiting(&ring))
            sched_yield();
        faults += ring_waiting(&ring) < size;
        ring_take(&ring, words, size);
        faults += words[0] != n || words[n % 13] != n;
    }
    pthread_join(writer, NULL);
    ck_assert_uint_eq(faults, 0);
    ck_assert_uint_eq(ring_waiting(&ring), 0);
    arena_free(&arena);
}
END_TEST

typedef struct {
    _Atomic(Engine *) engine;
    atomic_bool stop;
    unsigned torn;
    float last, peak;
} Audio;

static void play_period(Audio *audio)
{
    float left[64];
    float right[64];
    engine_process(audio->engine, NULL, (float *[]){left, right}, 64,
                   (Clock){(double)engine_now(audio->engine), 1});
    for (unsigned i = 0; i < 64; i++) {
        audio->torn += left[i] != right[i];
        audio->peak = fmaxf(audio->peak, fabsf(left[i]));
    }
    audio->last = left[63];
}

static void *play(void *context)
{
    Audio *audio = context;
    while (!audio->stop) {
        play_period(audio);
        sched_yield();
    }
    play_period(audio);
    return NULL;
}

START_TEST(the_audio_thread_gets_whole_bundles_and_the_last_value)
{
    Rig rig = rig_open(48000, 0,
                       "{name = \"a\"; type = \"sine\"; amplitude = 0; smoothing = 0},"
                       "{name = \"b\"; type = \"sine\"; amplitude = 0; smoothing = 0},"
                       "{type = \"meter\"; in = [\"a\", \"b\"]}");
    Audio audio = {.engine = setup_engine(&rig.setup)};
    pthread_t thread;
    unsigned refused = 0;
    ck_assert_int_eq(pthread_create(&thread, NULL, play, &audio), 0);
    for (unsigned n = 1; n <= CHANGES; n++) {
        refused += !rig_set(&rig, "/[ab]/offset", n);
        setup_flush(&rig.setup, AT_ONCE);
        setup_read_meters(&rig.setup);
    }
    while (!setup_flush(&rig.setup, AT_ONCE).is_done)
        sched_yield();
    audio.stop = true;
    pthread_join(thread, NULL);
    ck_assert_uint_eq(refused + audio.torn, 0);
    ck_assert_float_eq(audio.last, CHANGES);
    rig_close(&rig);
}
END_TEST

static const ChannelMap STEREO = {.outputs = {0, 1}, .output_count = 2};

static void reload(Rig *rig, Audio *audio, Rig next)
{
    setup_stop(&next.setup);
    ck_assert(setup_take_over(&next.setup, &rig->setup, &STEREO, &(Report){0}));
    audio->engine = setup_engine(&next.setup);
    rig_close(rig);
    *rig = next;
}

START_TEST(an_old_graph_is_freed_only_once_the_audio_thread_has_let_go)
{
    const char *format =
        "{name = \"a\"; type = \"sine\"}, {name = \"d%u\"; type = \"delay\"; maxDelay = 9},"
        "{type = \"meter\"; in = [\"d%u\", \"d%u\"]}";
    Rig rig = rig_open(48000, 0, format, 0, 0, 0);
    Audio audio = {.engine = setup_engine(&rig.setup)};
    pthread_t thread;
    ck_assert_int_eq(pthread_create(&thread, NULL, play, &audio), 0);
    for (unsigned n = 1; n <= 50; n++) {
        reload(&rig, &audio, rig_open(48000, 0, format, n / 2, n / 2, n / 2));
        while (!changer_begin_reload(rig.setup.playing->changer))
            sched_yield();
    }
    audio.stop = true;
    pthread_join(thread, NULL);
    setup_read_meters(&rig.setup);
    ck_assert_double_eq_tol(rig_get(&rig, "/meter/rms"), 20 * log10(0.5 * M_SQRT1_2), 0.01);
    rig_close(&rig);
}
END_TEST

// A steady 1, through a delay that each reload builds anew.
static Rig open_delayed(unsigned samples, double decibels)
{
    return rig_open(48000, 0,
                    "{type = \"sine\"; amplitude = 0; offset = 1},"
                    "{name = \"d%u\"; type = \"delay\"; delay = %u},"
                    "{name = \"g%u\"; type = \"gain\"; gain = %g},"
                    "{type = \"meter\"; in = [\"g%u\", \"g%u\"]}",
                    samples, samples, samples, decibels, samples, samples);
}

// The audio thread is far quicker than a sound card, and so reaches the crossfade while it is held.
START_TEST(a_warm_up_is_abandoned_or_ends_whichever_thread_comes_first)
{
    Rig rig = open_delayed(1, 0);
    Audio audio = {.engine = setup_engine(&rig.setup)};
    pthread_t thread;
    ck_assert_int_eq(pthread_create(&thread, NULL, play, &audio), 0);
    for (unsigned n = 1; n <= 50; n++) {
        const Rig next = open_delayed(n * n * 100, n % 2 ? -20 : 0);
        while (!changer_begin_reload(rig.setup.playing->changer))
            sched_yield();
        reload(&rig, &audio, next);
    }
    while (isfinite(setup_flush(&rig.setup, AT_ONCE).wait))
        sched_yield();
    audio.stop = true;
    pthread_join(thread, NULL);
    play_period(&audio);
    ck_assert_float_eq_tol(audio.peak, 1, 1e-5);
    ck_assert_float_eq(audio.last, 1);
    rig_close(&rig);
}
END_TEST

static void play_samples(Audio *audio, unsigned count)
{
    for (const uint64_t end = engine_now(audio->engine) + count; engine_now(audio->engine) < end;)
        play_period(audio);
}

START_TEST(a_warm_up_that_a_failed_reload_has_held_goes_on)
{
    Rig rig = open_delayed(1, -20);
    Audio audio = {.engine = setup_engine(&rig.setup)};
    reload(&rig, &audio, open_delayed(9600, 0));
    play_period(&audio);
    ck_assert(changer_begin_reload(rig.setup.playing->changer));
    play_samples(&audio, 48000);
    ck_assert_float_eq_tol(audio.peak, 0.1, 1e-6);
    changer_cancel_reload(rig.setup.playing->changer);
    play_samples(&audio, 2400);
    ck_assert_float_eq(audio.last, 1);
    rig_close(&rig);
}
END_TEST

static void play_until_sent(const Rig *rig, Audio *audio)
{
    while (isfinite(setup_flush(&rig->setup, AT_ONCE).wait))
        play_period(audio);
}

// The second change is harmless on time, since `a` has hardly begun to rise. 10 ms later it is not.
START_TEST(a_change_that_is_taken_late_stays_quiet)
{
    Rig rig =
        rig_open(48000, 0,
                 "{type = \"sine\"; amplitude = 0; offset = 1},"
                 "{name = \"a\"; type = \"gain\"; gain = -40}, {name = \"b\"; type = \"gain\"},"
                 "{type = \"meter\"; in = [\"b\", \"b\"]}");
    Audio audio = {.engine = setup_engine(&rig.setup)};
    changer_set_lateness(rig.setup.playing->changer, 0.01);
    ck_assert(rig_set(&rig, "/a/gain", 0) && rig_set(&rig, "/b/gain", -40));
    play_until_sent(&rig, &audio);
    ck_assert(rig_set(&rig, "/a/gain", -40) && rig_set(&rig, "/b/gain", 0));
    setup_flush(&rig.setup, (double)engine_now(audio.engine) + 480);
    play_until_sent(&rig, &audio);
    for (unsigned i = 0; i < 100; i++)
        play_period(&audio);
    ck_assert_double_eq_tol(20 * log10f(audio.peak), -40, 3);
    ck_assert_float_eq_tol(audio.last, 0.01, 1e-6);
    rig_close(&rig);
}
END_TEST

// The two filters trade places side by side, and the two gains in stages.
START_TEST(loud_changes_stay_quiet_whenever_the_audio_thread_takes_them)
{
    Rig rig = rig_open(48000, 0,
                       "{type = \"sine\"; freq = 100; amplitude = 0},"
                       "{name = \"a\"; type = \"biquad\"; shape = \"lowpass\"},"
                       "{name = \"b\"; type = \"biquad\"; shape = \"highpass\"},"
                       "{name = \"c\"; type = \"gain\"}, {name = \"d\"; type = \"gain\"},"
                       "{type = \"meter\"; in = [\"d\", \"d\"]}");
    const double shapes[] = {rig_get(&rig, "/a/shape"), rig_get(&rig, "/b/shape")};
    Audio audio = {.engine = setup_engine(&rig.setup)};
    pthread_t thread;
    ck_assert(rig_set(&rig, "/sine/amplitude", 0.5));
    ck_assert_int_eq(pthread_create(&thread, NULL, play, &audio), 0);
    for (unsigned n = 0; n < 24; n++) {
        while (isfinite(setup_flush(&rig.setup, AT_ONCE).wait))
            sched_yield();
        for (const uint64_t end = engine_now(audio.engine) + 4800; engine_now(audio.engine) < end;)
            sched_yield();
        const unsigned turn = n / 2 % 2;
        const bool is_set = n % 2 ? rig_set(&rig, "/a/shape", shapes[!turn]) &&
                                        rig_set(&rig, "/b/shape", shapes[turn])
                                  : rig_set(&rig, "/c/gain", turn ? 20 : -20) &&
                                        rig_set(&rig, "/d/gain", turn ? -20 : 20);
        ck_assert(is_set);
    }
    audio.stop = true;
    pthread_join(thread, NULL);
    const double at_rest = 0.5 * 0.01; // a tenth of the high-pass's frequency
    ck_assert_double_eq_tol(20 * log10(audio.peak / at_rest), 0, 3);
    rig_close(&rig);
}
END_TEST

void add_thread_tests(Suite *suite)
{
    TCase *tests = tcase_create("two threads");
    tcase_add_test(tests, the_ring_delivers_whole_records_in_order);
    tcase_add_test(tests, a_warm_up_is_abandoned_or_ends_whichever_thread_comes_first);
    tcase_add_test(tests, a_warm_up_that_a_failed_reload_has_held_goes_on);
    tcase_add_test(tests, the_audio_thread_gets_whole_bundles_and_the_last_value);
    tcase_add_test(tests, an_old_graph_is_freed_only_once_the_audio_thread_has_let_go);
    tcase_add_test(tests, a_change_that_is_taken_late_stays_quiet);
    tcase_add_test(tests, loud_changes_stay_quiet_whenever_the_audio_thread_takes_them);
    suite_add_tcase(suite, tests);
}
