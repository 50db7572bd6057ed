// The table of commands under /weft, and those that have no file of their own.
#include <stdlib.h>
#include <string.h>

#include "daemon/control/control_state.h"
#include "daemon/values/describe.h"
#include "dsp/base/hint.h"

enum { LOWEST_PORT = 1024 };

bool check_trigger(const Request *request, Refusal *refusal)
{
    const Message *message = request->message;
    double number = 0;
    if (message->count > 1)
        return refuse(refusal, "it takes no value, or one number");
    return !message->count || strchr("NI", message->args[0].type) ||
           arg_to_number(&message->args[0], &number, refusal);
}

// 0 if there is none. A small number is no port: it comes from a button.
static unsigned port_in(const Message *message)
{
    return message->count && message->args[0].number >= LOWEST_PORT
               ? (unsigned)message->args[0].number
               : 0;
}

static bool check_port(const Request *request, Refusal *refusal)
{
    const Message *message = request->message;
    if (!check_trigger(request, refusal))
        return false;
    if (message->count && message->args[0].number > UINT16_MAX)
        return refuse(refusal, "a port is from %d to %d", LOWEST_PORT, UINT16_MAX);
    return !port_in(message) || request->origin->sink->to_ports ||
           refuse(refusal, "only a sender on the network can give a port; leave it out");
}

static void subscribe(const Request *request)
{
    if (message_fires(request->message))
        feedback_subscribe(&request->control->feedback, request->origin, port_in(request->message));
}

static void unsubscribe(const Request *request)
{
    if (message_fires(request->message))
        feedback_unsubscribe(&request->control->feedback, request->origin,
                             port_in(request->message));
}

static void sync_values(const Request *request)
{
    if (message_fires(request->message))
        feedback_sync(&request->control->feedback, request->origin);
}

static bool reset(const Request *request, Refusal *refusal)
{
    if (!check_trigger(request, refusal))
        return false;
    if (message_fires(request->message))
        store_write_configured(request->control->parts.setup->store, request->message->address);
    return true;
}

static bool check_describe(const Request *request, Refusal *refusal)
{
    return !request->rest ||
           chain_find(request->control->parts.setup->store->chain, request->rest) ||
           refuse(refusal, "no such module; /weft/describe alone lists them");
}

// No copy goes to osc.feedbackPort: a tablet has no use for it.
static void describe(const Request *request)
{
    const Store *store = request->control->parts.setup->store;
    const Control *control = request->control;
    if (!request->rest) {
        for (unsigned i = 0; i < store->chain->module_count; i++) {
            const Module *module = &store->chain->modules[i];
            const Arg args[] = {text_arg(module->name), text_arg(module->type->name)};
            control_send(control, request->origin, &(Message){"/weft/module", args, 2, 0});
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
            control_send(control, request->origin, &(Message){"/weft/parameter", &arg, 1, 0});
        free(text);
        json_decref(description);
    }
}

static const Command *const commands[] = {
    &ping_command,
    &status_command,
    &(const Command){"/weft/subscribe", check_port, .act = subscribe},
    &(const Command){"/weft/unsubscribe", check_port, .act = unsubscribe},
    &(const Command){"/weft/sync", check_trigger, .act = sync_values},
    &(const Command){"/weft/reset", reset, .works_offline = true},
    &(const Command){"/weft/describe", check_describe, describe, .takes_rest = true},
    &reload_command,
    &preset_save_command,
    &preset_load_command,
    &preset_delete_command,
    &preset_list_command,
    &cables_command,
    &cables_forget_command,
};

bool refuse_offline(Refusal *refusal)
{
    return refuse(refusal, "of the commands, only /weft/reset and /weft/preset/load work without a "
                           "running daemon");
}

const Command *command_find(Request *request, Refusal *refusal)
{
    const char *address = request->message->address;
    for (size_t i = 0; i < COUNT_OF(commands) && strlen(address) <= MAX_ADDRESS; i++) {
        const size_t length = strlen(commands[i]->address);
        if (strncmp(address, commands[i]->address, length) == 0 &&
            (!address[length] || (address[length] == '/' && commands[i]->takes_rest))) {
            request->rest = address[length] ? address + length + 1 : NULL;
            if (commands[i]->works_offline || !request->control->parts.is_offline)
                return commands[i];
            refuse_offline(refusal);
            return NULL;
        }
    }
    Hint hint = {.word = address + strlen("/weft/")};
    for (size_t i = 0; i < COUNT_OF(commands); i++)
        hint_offer(&hint, commands[i]->address + strlen("/weft/"));
    refuse(refusal, "no such command; %s", hint_text(&hint));
    return NULL;
}
