// The addresses under /weft, but for presets.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "daemon/clock.h"
#include "daemon/control/describe.h"
#include "daemon/control/pattern.h"
#include "daemon/osc/server_state.h"
#include "dsp/chain/hint.h"

enum { LOWEST_PORT = 1024 };
enum { MOST_PINGS = 256 };
static const double PONG_DEADLINE = 3; // seconds; a busy subscriber may never be owed nothing

static void ping(const Request *request)
{
    Server *server = request->server;
    const Message *message = request->message;
    if (server->pings.count >= MOST_PINGS ||
        !schedule_add(&server->pings, steady_clock() + PONG_DEADLINE, request->peer, message, 1))
        reply(request, "/weft/pong", message->args, message->count);
}

enum {
    STATE,
    RATE,
    PERIOD,
    LATENCY,
    LOAD,
    XRUNS,
    REALTIME,
    KERNELS,
    REFUSED,
    LATE,
    DROPPED,
    STATUS_COUNT
};

static const char *const status_names[STATUS_COUNT + 1] = {
    "state",    "rate",    "period",  "latency", "load",    "xruns",
    "realtime", "kernels", "refused", "late",    "dropped", NULL};

static Arg count_arg(uint64_t count)
{
    return number_arg('i', (double)(count & INT32_MAX));
}

static bool asks_for(const Request *request, unsigned status)
{
    return !request->rest || pattern_matches(request->rest, status_names[status]);
}

static bool check_status(const Request *request, Refusal *refusal)
{
    if (request->rest && request->message->count)
        return refuse(refusal, "it can only be read; send it with no value");
    for (unsigned i = 0; i < STATUS_COUNT; i++)
        if (asks_for(request, i))
            return true;
    Hint hint = {.word = request->rest};
    hint_offer_all(&hint, status_names);
    return refuse(refusal, "no such status; %s", hint_text(&hint));
}

static void status(const Request *request)
{
    const Server *server = request->server;
    const Chain *chain = server->parts.setup->store->chain;
    const LinkStatus jack = server_jack_status(server);
    const bool running = jack.state == LINK_RUNNING;
    const Arg values[STATUS_COUNT] = {
        [STATE] = text_arg(running ? "running" : "waiting"),
        [RATE] = count_arg(running ? jack.rate : 0),
        [PERIOD] = count_arg(running ? jack.period : 0),
        [LATENCY] = count_arg(chain_latency_of(chain, &chain->output).most),
        [LOAD] = number_arg('f', jack.load),
        [XRUNS] = count_arg(jack.xruns),
        [REALTIME] = count_arg(jack.realtime),
        [KERNELS] = text_arg(kernels->name),
        [REFUSED] = count_arg(server->refused),
        [LATE] = count_arg(server->late),
        [DROPPED] = count_arg(udp_dropped(server->outbox.udp)),
    };
    for (unsigned i = 0; i < STATUS_COUNT && message_fires(request->message); i++) {
        char address[32];
        snprintf(address, sizeof address, "/weft/status/%s", status_names[i]);
        if (asks_for(request, i))
            reply(request, address, &values[i], 1);
    }
}

bool check_trigger(const Request *request, Refusal *refusal)
{
    const Message *message = request->message;
    double number = 0;
    if (message->count > 1)
        return refuse(refusal, "it takes no value, or one number");
    return !message->count || arg_to_number(&message->args[0], &number, refusal);
}

static bool check_port(const Request *request, Refusal *refusal)
{
    return check_trigger(request, refusal) &&
           (!request->message->count || request->message->args[0].number <= UINT16_MAX ||
            refuse(refusal, "a port is from %d to %d", LOWEST_PORT, UINT16_MAX));
}

// A small number comes from a button.
static unsigned port_in(const Message *message)
{
    return message->count && message->args[0].number >= LOWEST_PORT
               ? (unsigned)message->args[0].number
               : 0;
}

static void subscribe(const Request *request)
{
    if (message_fires(request->message))
        feedback_subscribe(&request->server->feedback, request->peer, port_in(request->message));
}

static void unsubscribe(const Request *request)
{
    if (message_fires(request->message))
        feedback_unsubscribe(&request->server->feedback, request->peer, port_in(request->message));
}

static void sync_values(const Request *request)
{
    if (message_fires(request->message))
        feedback_sync(&request->server->feedback, request->peer);
}

static bool reset(const Request *request, Refusal *refusal)
{
    if (!check_trigger(request, refusal))
        return false;
    if (message_fires(request->message))
        store_write_configured(request->server->parts.setup->store, request->message->address);
    return true;
}

static bool check_describe(const Request *request, Refusal *refusal)
{
    return !request->rest ||
           chain_find(request->server->parts.setup->store->chain, request->rest) ||
           refuse(refusal, "no such module; /weft/describe alone lists them");
}

// Only to the socket that asks: a tablet has no use for it.
static void describe(const Request *request)
{
    const Store *store = request->server->parts.setup->store;
    Outbox *outbox = &request->server->outbox;
    if (!request->rest) {
        for (unsigned i = 0; i < store->chain->module_count; i++) {
            const Module *module = &store->chain->modules[i];
            const Arg args[] = {text_arg(module->name), text_arg(module->type->name)};
            outbox_send(outbox, request->peer, &(Message){"/weft/module", args, 2, 0});
        }
        return;
    }
    const unsigned module = chain_find(store->chain, request->rest)->index;
    for (const Entry *entry = store_first(store, module); entry < store_end(store, module);
         entry++) {
        json_t *description = describe_entry(entry);
        char *text = json_dumps(description, JSON_COMPACT);
        const Arg arg = text_arg(text);
        if (text)
            outbox_send(outbox, request->peer, &(Message){"/weft/parameter", &arg, 1, 0});
        free(text);
        json_decref(description);
    }
}

static const Command *const commands[] = {
    &(const Command){"/weft/ping", false, NULL, ping},
    &(const Command){"/weft/status", true, check_status, status},
    &(const Command){"/weft/subscribe", false, check_port, subscribe},
    &(const Command){"/weft/unsubscribe", false, check_port, unsubscribe},
    &(const Command){"/weft/sync", false, check_trigger, sync_values},
    &(const Command){"/weft/reset", false, reset, NULL},
    &(const Command){"/weft/describe", true, check_describe, describe},
    &reload_command,
    &preset_save_command,
    &preset_load_command,
    &preset_delete_command,
    &preset_list_command,
};

const Command *command_find(Request *request, Refusal *refusal)
{
    const char *address = request->message->address;
    for (size_t i = 0; i < COUNT_OF(commands) && strlen(address) <= MAX_ADDRESS; i++) {
        const size_t length = strlen(commands[i]->address);
        if (strncmp(address, commands[i]->address, length) == 0 &&
            (!address[length] || (address[length] == '/' && commands[i]->takes_rest))) {
            request->rest = address[length] ? address + length + 1 : NULL;
            return commands[i];
        }
    }
    Hint hint = {.word = address + strlen("/weft/")};
    for (size_t i = 0; i < COUNT_OF(commands); i++)
        hint_offer(&hint, commands[i]->address + strlen("/weft/"));
    refuse(refusal, "no such command; %s", hint_text(&hint));
    return NULL;
}
