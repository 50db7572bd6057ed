// The addresses under /weft, but for presets.
#include <stdlib.h>
#include <string.h>

#include "daemon/base/clock.h"
#include "daemon/control/control_state.h"
#include "daemon/values/describe.h"
#include "dsp/base/hint.h"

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

bool check_trigger(const Request *request, Refusal *refusal)
{
    const Message *message = request->message;
    double number = 0;
    if (message->count > 1)
        return refuse(refusal, "it takes no value, or one number");
    return !message->count || strchr("NI", message->args[0].type) ||
           arg_to_number(&message->args[0], &number, refusal);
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
    &status_command,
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
