#include "daemon/script/player.h"

#include <math.h>
#include <string.h>

double script_sample(const Message *message, double rate)
{
    return round(message->time * rate);
}

static bool write_line(const Setup *setup, const Message *message, bool *exact, Refusal *refusal)
{
    long effort = PATTERN_EFFORT;
    refusal->address = message->address;
    const MessageKind kind = setup_kind_of(setup, message);
    if (kind == KIND_CHATTER)
        return true;
    if (strcmp(message->address, "/weft/reset") == 0) {
        if (message_fires(message))
            store_write_configured(setup->store, message->address);
        return true;
    }
    if (kind == KIND_COMMAND)
        return refuse(refusal, "of the commands, only /weft/reset works without a running daemon");
    if (kind == KIND_READ)
        return refuse(refusal, "a value must follow the address");
    return setup_set(setup, message, &effort, exact, refusal);
}

// `report` may be NULL.
static bool apply_bundle(const Setup *setup, const Script *script, unsigned first, unsigned count,
                         Refusal *refusal, Report *report)
{
    bool fine = true;
    for (unsigned i = first; fine && i < first + count; i++) {
        bool exact = true;
        fine = write_line(setup, &script->messages[i], &exact, refusal);
        if (report && fine && !exact)
            report_warning(report, script->lines[i], "%s: clipped to its range, or rounded",
                           refusal->address);
    }
    fine = fine && store_check(setup->store, refusal);
    (fine ? store_commit : store_roll_back)(setup->store);
    return fine;
}

bool script_check(const Script *script, const Setup *setup, Report *report)
{
    bool fine = true;
    for (unsigned first = 0, count = 0; first < script->count; first += count) {
        Refusal refusal;
        count = messages_at_one_time(script->messages + first, script->count - first);
        if (apply_bundle(setup, script, first, count, &refusal, report))
            continue;
        unsigned culprit = first;
        while (script->messages[culprit].address != refusal.address)
            culprit++;
        fine =
            report_error(report, script->lines[culprit], "%s: %s", refusal.address, refusal.reason);
    }
    store_write_configured(setup->store, "");
    store_commit(setup->store);
    return fine;
}

// Sends the changes that fall in the next `count` samples, as a time-tagged bundle is sent live.
// Returns how many samples may be played: fewer, if the ring fills up.
static unsigned send_changes(Player *player, unsigned count)
{
    const Script *script = player->script;
    Store *store = player->setup->store;
    while (player->next < script->count) {
        const Message *bundle = &script->messages[player->next];
        const double sample = script_sample(bundle, store->chain->rate);
        if (sample >= (double)(player->now + count))
            break;
        if (!store_can_flush(store))
            return (unsigned)((uint64_t)sample - player->now);
        const unsigned length = messages_at_one_time(bundle, script->count - player->next);
        Refusal refusal;
        apply_bundle(player->setup, script, player->next, length, &refusal, NULL);
        setup_flush(player->setup, sample);
        player->next += length;
    }
    return count;
}

void player_run(Player *player, const float *const *in, float *const *out, size_t count)
{
    const Store *store = player->setup->store;
    for (size_t done = 0; done < count;) {
        const float *from[MAX_CHANNELS];
        float *to[MAX_CHANNELS];
        for (unsigned i = 0; i < store->chain->inputs; i++)
            from[i] = in[i] + done;
        for (unsigned i = 0; i < store->chain->output.format.channels; i++)
            to[i] = out[i] + done;
        const size_t period = player->period - player->now % player->period;
        const unsigned part =
            send_changes(player, (unsigned)(period < count - done ? period : count - done));
        engine_process(store->engine, from, to, part, (Clock){(double)player->now, 1});
        player->now += part;
        done += part;
    }
}
