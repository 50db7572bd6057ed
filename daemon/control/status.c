#include "daemon/control/status.h"

#include <stdio.h>

#include "daemon/control/control_state.h"
#include "daemon/values/pattern.h"
#include "dsp/base/hint.h"

const StatusItem status_items[STATUS_COUNT] = {
    [STATUS_STATE] = {"state", "running, waiting for JACK, or stalled with it"},
    [STATUS_RATE] = {"rate", "JACK's sample rate, in Hz; 0 while waiting for JACK"},
    [STATUS_PERIOD] = {"period", "JACK's period, in frames; 0 while waiting for JACK"},
    [STATUS_LATENCY] = {"latency", "The chain's longest path, in samples"},
    [STATUS_LOAD] = {"load", "JACK's DSP load, in per cent"},
    [STATUS_XRUNS] = {"xruns", "Periods that JACK has missed"},
    [STATUS_REALTIME] = {"realtime", "1 if the audio thread has real-time priority"},
    [STATUS_KERNELS] = {"kernels", "The instruction set in use"},
    [STATUS_RECEIVED] = {"received", "OSC messages that have come in"},
    [STATUS_REFUSED] = {"refused", "Messages, packets and requests that were refused"},
    [STATUS_LATE] = {"late", "Bundles that came after their time"},
    [STATUS_DROPPED] = {"dropped", "Datagrams that the system had no room for"},
};

static Arg count_arg(uint64_t count)
{
    return number_arg('i', (double)(count & INT32_MAX));
}

static const char *state_of(Playback playback)
{
    if (playback.is_stalled)
        return "stalled";
    return playback.is_running ? "running" : "waiting";
}

void status_read(const Control *control, Arg values[STATUS_COUNT])
{
    const Chain *chain = control->parts.setup->store->chain;
    const Owner *owner = &control->parts.owner;
    const Playback playback = control_playback(control);
    const bool has_jack = playback.is_running || playback.is_unfit;
    values[STATUS_STATE] = text_arg(state_of(playback));
    values[STATUS_RATE] = count_arg(has_jack ? playback.rate : 0);
    values[STATUS_PERIOD] = count_arg(has_jack ? playback.period : 0);
    values[STATUS_LATENCY] = count_arg(chain_latency_of(chain, &chain->output).most);
    values[STATUS_LOAD] = number_arg('f', playback.load);
    values[STATUS_XRUNS] = count_arg(playback.xruns);
    values[STATUS_REALTIME] = count_arg(playback.is_realtime);
    values[STATUS_KERNELS] = text_arg(kernels->name);
    values[STATUS_RECEIVED] = count_arg(control->received);
    values[STATUS_REFUSED] = count_arg(control->refused);
    values[STATUS_LATE] = count_arg(control->late);
    values[STATUS_DROPPED] =
        count_arg(owner->count_dropped ? owner->count_dropped(owner->context) : 0);
}

static bool asks_for(const Request *request, unsigned status)
{
    return !request->rest || pattern_matches(request->rest, status_items[status].name);
}

static bool check(const Request *request, Refusal *refusal)
{
    Hint hint = {.word = request->rest};
    if (request->rest && request->message->count)
        return refuse(refusal, "it can only be read; send it with no value");
    for (unsigned i = 0; i < STATUS_COUNT; i++) {
        if (asks_for(request, i))
            return true;
        hint_offer(&hint, status_items[i].name);
    }
    return refuse(refusal, "no such status; %s", hint_text(&hint));
}

static void answer(const Request *request)
{
    Arg values[STATUS_COUNT];
    status_read(request->control, values);
    for (unsigned i = 0; i < STATUS_COUNT && message_fires(request->message); i++) {
        char address[32];
        snprintf(address, sizeof address, "/weft/status/%s", status_items[i].name);
        if (asks_for(request, i))
            reply(request, address, &values[i], 1);
    }
}

const Command status_command = {"/weft/status", check, answer, .takes_rest = true};
