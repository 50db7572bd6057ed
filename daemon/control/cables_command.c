// /weft/cables and /weft/cables/forget: the cables that were made by hand.
#include <string.h>

#include "daemon/base/log.h"
#include "daemon/control/control_state.h"

typedef struct {
    char text[4 * LONGEST_PORT_NAME];
} ShownName;

// Another client's names may hold any bytes.
static ShownName shown(const char *port)
{
    ShownName name;
    escape_text(name.text, sizeof name.text, port);
    return name;
}

static const PairList *cables_of(const Request *request)
{
    const Owner *owner = &request->control->parts.owner;
    return owner->hand_cables(owner->context);
}

static bool check_list(const Request *request, Refusal *refusal)
{
    return request->control->parts.owner.hand_cables ? check_trigger(request, refusal)
                                                     : refuse_offline(refusal);
}

static void reply_count(const Request *request, const char *address, unsigned count)
{
    const Arg arg = number_arg('i', count);
    reply(request, address, &arg, 1);
}

static void list(const Request *request)
{
    if (!message_fires(request->message))
        return;
    const PairList *cables = cables_of(request);
    for (unsigned i = 0; i < cables->count; i++) {
        const ShownName from = shown(cables->pairs[i].from);
        const ShownName to = shown(cables->pairs[i].to);
        const Arg ports[] = {text_arg(from.text), text_arg(to.text)};
        reply(request, "/weft/cable", ports, 2);
    }
    reply_count(request, "/weft/cables/listed", cables->count);
}

static bool names_a_cable(const Message *message)
{
    return message->count == 2 && message->args[0].type == 's' && message->args[1].type == 's';
}

// As it is, as it is listed, or as a file has it: with no colon, it is our own.
static bool is_called(const char *port, const char *given, const char *client)
{
    const size_t length = strlen(client);
    if (!strchr(given, ':') && strncmp(port, client, length) == 0 && port[length] == ':')
        port += length + 1;
    return strcmp(port, given) == 0 || strcmp(shown(port).text, given) == 0;
}

static const PortPair *named_cable(const Request *request)
{
    const char *client = request->control->parts.owner.client;
    const Arg *args = request->message->args;
    const PairList *cables = cables_of(request);
    for (unsigned i = 0; i < cables->count; i++)
        if (is_called(cables->pairs[i].from, args[0].text, client) &&
            is_called(cables->pairs[i].to, args[1].text, client))
            return &cables->pairs[i];
    return NULL;
}

static bool check_forget(const Request *request, Refusal *refusal)
{
    const Message *message = request->message;
    if (!request->control->parts.owner.forget_cables)
        return refuse_offline(refusal);
    if (!names_a_cable(message))
        return check_trigger(request, refusal) ||
               refuse(refusal, "it takes a cable's two ports as text, or nothing to forget all");
    return named_cable(request) ||
           refuse(refusal, "no such cable was made by hand; weftctl cables lists them");
}

static void forget(const Request *request)
{
    const Message *message = request->message;
    const Owner *owner = &request->control->parts.owner;
    const bool is_one = names_a_cable(message);
    if (!is_one && !message_fires(message))
        return;
    // An earlier message of the same bundle may have forgotten it.
    const PortPair *cable = is_one ? named_cable(request) : NULL;
    reply_count(request, "/weft/cables/forgotten",
                is_one && !cable ? 0 : owner->forget_cables(owner->context, cable));
}

const Command cables_command = {"/weft/cables", check_list, .act = list};
const Command cables_forget_command = {"/weft/cables/forget", check_forget, .act = forget};
