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
    float last;
} Audio;

static void play_period(Audio *audio)
{
    float left[64];
    float right[64];
    engine_process(audio->engine, NULL, (float *[]){left, right}, 64, (Clock){0, 1});
    for (unsigned i = 0; i < 64; i++)
        audio->torn += left[i] != right[i];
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
    Store *store = rig.setup.store;
    Audio audio = {.engine = store->engine};
    pthread_t thread;
    unsigned refused = 0;
    ck_assert_int_eq(pthread_create(&thread, NULL, play, &audio), 0);
    for (unsigned n = 1; n <= CHANGES; n++) {
        refused += !rig_set(&rig, "/[ab]/offset", n);
        setup_flush(&rig.setup, AT_ONCE);
        store_read_meters(store);
    }
    while (!setup_flush(&rig.setup, AT_ONCE))
        sched_yield();
    audio.stop = true;
    pthread_join(thread, NULL);
    ck_assert_uint_eq(refused + audio.torn, 0);
    ck_assert_float_eq(audio.last, CHANGES);
    rig_close(&rig);
}
END_TEST

START_TEST(an_old_graph_is_freed_only_once_the_audio_thread_has_let_go)
{
    const char *format =
        "{name = \"a\"; type = \"sine\"}, {name = \"d%u\"; type = \"delay\"; maxDelay = 9},"
        "{type = \"meter\"; in = [\"d%u\", \"d%u\"]}";
    const ChannelMap map = {.outputs = {0, 1}, .output_count = 2};
    Rig rig = rig_open(48000, 0, format, 0, 0, 0);
    Audio audio = {.engine = rig.setup.store->engine};
    pthread_t thread;
    ck_assert_int_eq(pthread_create(&thread, NULL, play, &audio), 0);
    for (unsigned n = 1; n <= 50; n++) {
        Rig next = rig_open(48000, 0, format, n / 2, n / 2, n / 2);
        Store *store = next.setup.store;
        store_stop_engine(store);
        store->engine = engine_succeed(rig.setup.store->engine, rig.setup.store->chain,
                                       store->chain, &map, &(Report){0});
        rig.setup.store->engine = NULL;
        audio.engine = store->engine;
        rig_close(&rig);
        rig = next;
        while (!engine_has_taken_over(store->engine))
            sched_yield();
        engine_free_old(store->engine);
    }
    audio.stop = true;
    pthread_join(thread, NULL);
    store_read_meters(rig.setup.store);
    ck_assert_double_eq_tol(rig_get(&rig, "/meter/rms"), 20 * log10(0.5 * M_SQRT1_2), 0.01);
    rig_close(&rig);
}
END_TEST

void add_thread_tests(Suite *suite)
{
    TCase *tests = tcase_create("two threads");
    tcase_add_test(tests, the_ring_delivers_whole_records_in_order);
    tcase_add_test(tests, the_audio_thread_gets_whole_bundles_and_the_last_value);
    tcase_add_test(tests, an_old_graph_is_freed_only_once_the_audio_thread_has_let_go);
    suite_add_tcase(suite, tests);
}
