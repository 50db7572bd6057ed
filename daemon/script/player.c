#include "daemon/script/player.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static const double RELOAD_RETRY = 0.001; // seconds

struct Player {
    PlayerParts parts;
    Control *control;
    Sink sink;
    double rate;
    unsigned next;    // of the script's messages
    unsigned checked; // how many of them player_check() has reported on
    bool is_checking;
    bool wants_reload; // a line has asked for one, and it is not done yet

    uint64_t now;       // in samples
    double time;        // the core's clock, in seconds: within half a sample of `now`
    double line_time;   // of the last bundle, as it is written
    double wake_time;   // when the core next has something to do, or INFINITY
    double wake_sample; // and the sample for that
};

double script_sample(const Message *message, double rate)
{
    return round(message->time * rate);
}

// By TAG_TIME a bundle is due when it is handed over, though its sample may be rounded down.
static double clock_now(void *context, ClockKind kind)
{
    const Player *player = context;
    return kind == TAG_TIME ? player->line_time : player->time;
}

static Playback playback(void *context)
{
    const Player *player = context;
    return (Playback){.is_running = !player->is_checking,
                      .rate = (unsigned)player->rate,
                      .period = player->parts.period};
}

static ReloadResult reload(void *context, Report *report)
{
    Player *player = context;
    if (player->is_checking) {
        player->wants_reload = true;
        return RELOAD_DONE;
    }
    const ReloadResult result = player->parts.reload(player->parts.context, report);
    player->wants_reload = result == RELOAD_LATER;
    if (result == RELOAD_DONE)
        control_rebind(player->control);
    return result;
}

// Two lines of a bundle may have the same address, so the very pointer is looked for first.
static unsigned find_message(const Script *script, unsigned first, const char *address)
{
    const unsigned end =
        first + messages_at_one_time(script->messages + first, script->count - first);
    for (unsigned i = first; i < end; i++)
        if (script->messages[i].address == address)
            return i;
    for (unsigned i = first; i < end; i++)
        if (strcmp(script->messages[i].address, address) == 0)
            return i;
    return first;
}

static void notice(void *context, const Origin *to, NoticeKind kind, const char *address,
                   const char *text)
{
    const Player *player = context;
    const Script *script = player->parts.script;
    const unsigned first = (unsigned)to->connection;
    if (kind != NOTICE_ERROR && first < player->checked)
        return;
    const unsigned line = script->lines[find_message(script, first, address)];
    if (kind == NOTICE_ERROR)
        report_error(player->parts.report, line, "%s: %s", address, text);
    else
        report_warning(player->parts.report, line, "%s: %s", address, text);
}

// The origin's `connection` is the place of the bundle's first message, for notice().
static void send_bundle(Player *player)
{
    const Script *script = player->parts.script;
    const Message *bundle = script->messages + player->next;
    const unsigned count = messages_at_one_time(bundle, script->count - player->next);
    const Origin origin = {&player->sink, player->next, .is_local = true, .name = "the script"};
    player->line_time = bundle->time;
    player->next += count;
    control_receive(player->control, &origin, bundle, count);
}

bool player_check(Player *player)
{
    const unsigned errors = player->parts.report->errors;
    unsigned checked = 0;
    player->is_checking = true;
    while (player->next < player->parts.script->count && !player->wants_reload) {
        send_bundle(player);
        checked = player->wants_reload ? checked : player->next;
    }
    player->checked = checked;
    player->next = 0;
    player->is_checking = player->wants_reload = false;
    store_write_configured(player->parts.setup->store, "");
    store_commit(player->parts.setup->store);
    return player->parts.report->errors == errors;
}

static void play(Player *player, const float *const *in, float *const *out, size_t offset,
                 unsigned count)
{
    const float *from[2 * MAX_CHANNELS];
    float *to[2 * MAX_CHANNELS];
    for (unsigned i = 0; i < player->parts.inputs; i++)
        from[i] = in[i] + offset;
    for (unsigned i = 0; i < player->parts.outputs; i++)
        to[i] = out[i] + offset;
    const Clock clock = {(double)player->now / player->rate, 1 / player->rate};
    engine_process(setup_engine(player->parts.setup), from, to, count, clock);
    player->now += count;
}

static void settle(Player *player)
{
    double wait = control_settle(player->control);
    wait = player->wants_reload ? fmin(wait, RELOAD_RETRY) : wait;
    // The sum may be rounded down, and the core would then find that its time has not yet come.
    player->wake_time = nextafter(player->time + wait, INFINITY);
    player->wake_sample = fmax(round(player->wake_time * player->rate), (double)player->now + 1);
}

static double next_line_sample(const Player *player)
{
    const Script *script = player->parts.script;
    return player->next < script->count
               ? script_sample(&script->messages[player->next], player->rate)
               : INFINITY;
}

// The core runs only on samples that the script or the core itself has chosen, never at the start
// of a period as such, so that the sound does not depend on the period.
static void do_what_is_due(Player *player, const float *const *in, float *const *out)
{
    const double now = (double)player->now;
    // A wake gets the very time that was asked for, so that rounding to samples does not add up.
    const bool is_wake = player->wake_sample <= now;
    player->time = fmax(player->time, is_wake ? fmax(player->wake_time, (now - 0.5) / player->rate)
                                              : now / player->rate);
    do {
        if (!control_engine_has_room(player->control))
            play(player, in, out, 0, 0); // the engine takes the changes that are due
        if (next_line_sample(player) <= now)
            send_bundle(player);
        settle(player);
    } while (next_line_sample(player) <= now);
}

static double next_stop(const Player *player)
{
    return fmin(next_line_sample(player), player->wake_sample);
}

bool player_run(Player *player, const float *const *in, float *const *out, size_t count)
{
    const unsigned period = player->parts.period;
    for (size_t done = 0; done < count;) {
        if (next_stop(player) <= (double)player->now)
            do_what_is_due(player, in, out);
        const double most = fmin((double)(period - player->now % period), (double)(count - done));
        const unsigned length = (unsigned)fmin(most, next_stop(player) - (double)player->now);
        play(player, in, out, done, length);
        done += length;
    }
    return !player->parts.report->errors;
}

Player *player_open(PlayerParts parts)
{
    Player *player = calloc(1, sizeof *player);
    if (!player)
        return NULL;
    const Owner owner = {player, clock_now, playback, .reload = parts.reload ? reload : NULL};
    player->parts = parts;
    player->sink = (Sink){player, .notice = notice};
    player->rate = parts.setup->store->chain->rate;
    player->wake_time = player->wake_sample = INFINITY;
    player->control = control_open((ControlParts){
        owner, parts.setup, parts.presets, .config_path = parts.config_path, .is_offline = true});
    if (player->control)
        return player;
    free(player);
    return NULL;
}

void player_close(Player *player)
{
    if (player)
        control_close(player->control);
    free(player);
}
