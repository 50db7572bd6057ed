// The control core and the script player, with a door and clocks that the tests own.
#include <stdio.h>
#include <string.h>

#include "daemon/script/player.h"
#include "tests/unit/unit.h"

enum { RATE = 48000, PERIOD = 48 };

#define LEVEL "{ type = \"sine\"; amplitude = 0; smoothing = 0; }"

typedef struct {
    Rig rig;
    Control *control;
    OscConfig osc;
    Network allowed;
    Sink sink;
    ReloadResult reload_result;
    unsigned reloads;
    unsigned sent;  // messages that the door was given
    char last[256]; // the address of the last
} Bench;

// Time tags count from this far before the first sample, so that the clocks cannot be mixed up.
static const double TAG_OFFSET = 1000;

static double clock_now(void *context, ClockKind kind)
{
    const Bench *bench = context;
    const double seconds = (double)bench->rig.now / RATE;
    return kind == TAG_TIME ? TAG_OFFSET + seconds : seconds;
}

static Playback playback(void *context)
{
    (void)context;
    return (Playback){.is_running = true, .rate = RATE, .period = PERIOD};
}

static ReloadResult reload(void *context, Report *report)
{
    (void)report;
    Bench *bench = context;
    bench->reloads += bench->reload_result == RELOAD_DONE;
    return bench->reload_result;
}

static bool take_message(void *context, const Origin *to, const Message *message)
{
    (void)to;
    Bench *bench = context;
    bench->sent++;
    snprintf(bench->last, sizeof bench->last, "%s", message->address);
    return true;
}

static void bench_open(Bench *bench)
{
    *bench = (Bench){.rig = rig_open(RATE, 1, LEVEL), .sink = {bench, .send = take_message}};
    ck_assert(network_parse("10.0.0.0/8", &bench->allowed));
    bench->osc = (OscConfig){.allow = &bench->allowed, .allow_count = 1};
    const Owner owner = {bench, clock_now, playback, .reload = reload};
    bench->control = control_open((ControlParts){owner, &bench->rig.setup, .osc = &bench->osc});
    ck_assert(bench->control);
}

static void bench_close(Bench *bench)
{
    control_close(bench->control);
    rig_close(&bench->rig);
}

static Origin tablet_of(const Bench *bench)
{
    Origin origin = {&bench->sink, .port = 9000};
    ck_assert(host_parse("10.0.0.7", &origin.host));
    return origin;
}

static void send_one(Bench *bench, Origin origin, const char *address, double number, double time)
{
    const Arg arg = number_arg('d', number);
    control_receive(bench->control, &origin, &(Message){address, &arg, 1, time}, 1);
    control_settle(bench->control);
}

static void play_periods(Bench *bench, float *out, size_t periods)
{
    static const float in[PERIOD];
    for (size_t i = 0; i < periods; i++, bench->rig.now += PERIOD) {
        control_settle(bench->control);
        engine_process(setup_engine(&bench->rig.setup), (const float *[]){in},
                       (float *[]){out + i * PERIOD}, PERIOD,
                       (Clock){clock_now(bench, ENGINE_TIME), 1.0 / RATE});
    }
}

START_TEST(a_time_tag_lands_on_its_sample_and_outlives_its_door)
{
    static float out[100 * PERIOD];
    Bench bench;
    bench_open(&bench);
    send_one(&bench, tablet_of(&bench), "/sine/offset", 1, TAG_OFFSET + 3001.0 / RATE);
    send_one(&bench, tablet_of(&bench), "/weft/status", 1, TAG_OFFSET + 3002.0 / RATE);
    control_forget_sink(bench.control, &bench.sink);
    play_periods(&bench, out, 100);
    for (unsigned i = 0; i < COUNT_OF(out); i++)
        ck_assert_float_eq(out[i], i >= 3001);
    ck_assert_uint_eq(bench.sent, 0);
    bench_close(&bench);
}
END_TEST

// With _i = 0 the host stays allowed, which shows that each thing would otherwise happen.
START_TEST(a_host_that_is_no_longer_allowed_gets_and_does_nothing_more)
{
    static float out[100 * PERIOD];
    Bench bench;
    bench_open(&bench);
    const Origin tablet = tablet_of(&bench);
    send_one(&bench, tablet, "/weft/subscribe", 1, 0);
    send_one(&bench, tablet, "/sine/offset", 1, TAG_OFFSET + 0.05);
    bench.reload_result = RELOAD_LATER;
    send_one(&bench, tablet, "/weft/reload", 1, 0);
    send_one(&bench, tablet, "/weft/ping", 1, 0); // its pong waits for the reload
    ck_assert_uint_gt(bench.sent, 0);

    bench.sent = 0;
    bench.reload_result = RELOAD_DONE;
    bench.osc.allow_count = !_i;
    control_rebind(bench.control);
    send_one(&bench, tablet, "/sine/freq", 123, 0);
    ck_assert_str_eq(bench.sent ? bench.last : "", _i ? "" : "/weft/pong");
    bench.osc.allow_count = 1; // being let back in revives nothing
    play_periods(&bench, out, 100);
    ck_assert((bench.sent == 0) == _i && bench.reloads == !_i);
    ck_assert((rig_get(&bench.rig, "/sine/freq") == 123) == !_i);
    ck_assert_float_eq(out[COUNT_OF(out) - 1], !_i);
    bench_close(&bench);
}
END_TEST

START_TEST(a_door_off_the_network_is_always_heard_and_gets_feedback)
{
    Bench bench;
    bench_open(&bench);
    bench.osc.feedback_port = 9000;
    const Origin knob = {&bench.sink, .is_local = true, .name = "a knob"};
    ck_assert(control_accept_packet(bench.control, &knob));
    control_watch(bench.control, &knob, "/sine/freq/norm", false);
    send_one(&bench, tablet_of(&bench), "/sine/offset", 1, 0);
    ck_assert_uint_eq(bench.sent, 0);
    send_one(&bench, tablet_of(&bench), "/sine/freq", 123, 0);
    ck_assert_uint_eq(bench.sent, 1);
    ck_assert_str_eq(bench.last, "/sine/freq/norm");
    send_one(&bench, knob, "/weft/subscribe", 9000, 0); // it has no host, and so no ports
    ck_assert_str_eq(bench.last, "/weft/error");
    bench_close(&bench);
}
END_TEST

typedef struct {
    Rig rig;
    unsigned calls;
} Reloader;

// It is put off twice, and then gives a chain whose module has another name.
static ReloadResult replace_setup(void *context, Report *report)
{
    (void)report;
    Reloader *reloader = context;
    if (++reloader->calls <= 2)
        return RELOAD_LATER;
    rig_close(&reloader->rig);
    reloader->rig = rig_open(
        RATE, 1, "{ name = \"new\"; type = \"sine\"; amplitude = 0; smoothing = 0; offset = 2; }");
    return RELOAD_DONE;
}

START_TEST(a_script_plays_on_with_the_setup_that_a_reload_brings)
{
    static const unsigned periods[] = {1, 100, 8192};
    static Report report;
    static float in[600], out[600];
    const Arg one = number_arg('d', 1);
    const Arg three = number_arg('d', 3);
    Message messages[] = {{"/sine/offset", &one, 1, 10.0 / RATE},
                          {"/weft/reload", NULL, 0, 101.0 / RATE},
                          {"/new/offset", &three, 1, 333.0 / RATE},
                          {"/sine/offset", &one, 1, 400.0 / RATE}};
    const Script script = {messages, (unsigned[]){1, 2, 3, 4}, .count = 4};
    Reloader reloader = {.rig = rig_open(RATE, 1, LEVEL)};
    setup_stop(&reloader.rig.setup);
    report = (Report){0};
    Player *player =
        player_open((PlayerParts){&reloader.rig.setup, &script, &report, NULL, periods[_i], 1, 1,
                                  replace_setup, &reloader, "a.conf"});
    ck_assert(player && player_check(player) && reloader.calls == 0);
    ck_assert(setup_start(&reloader.rig.setup, &report));
    ck_assert(!player_run(player, (const float *[]){in}, (float *[]){out}, COUNT_OF(out)));

    // It is asked twice on the line's own sample, on arrival and on settling, and then 1 ms later.
    for (unsigned i = 0; i < COUNT_OF(out); i++)
        ck_assert_float_eq(out[i], (i >= 10) + (i >= 101 + RATE / 1000) + (i >= 333));
    ck_assert(report.count == 1 && report.remarks[0].line == 4);
    ck_assert(strstr(report.remarks[0].text, "no module \"sine\""));
    player_close(player);
    rig_close(&reloader.rig);
}
END_TEST

void add_core_tests(Suite *suite)
{
    TCase *tests = tcase_create("doors and clocks");
    tcase_add_test(tests, a_time_tag_lands_on_its_sample_and_outlives_its_door);
    tcase_add_loop_test(tests, a_host_that_is_no_longer_allowed_gets_and_does_nothing_more, 0, 2);
    tcase_add_test(tests, a_door_off_the_network_is_always_heard_and_gets_feedback);
    tcase_add_loop_test(tests, a_script_plays_on_with_the_setup_that_a_reload_brings, 0, 3);
    suite_add_tcase(suite, tests);
}
