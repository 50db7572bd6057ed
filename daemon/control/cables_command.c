// /weft/cables and /weft/cables/forget: the cables that were made by hand.
#include "daemon/control/control_state.h"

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
        const Arg ports[] = {text_arg(cables->pairs[i].from), text_arg(cables->pairs[i].to)};
        reply(request, "/weft/cable", ports, 2);
    }
    reply_count(request, "/weft/cables/listed", cables->count);
}

static bool names_a_cable(const Message *message)
{
    return message->count == 2 && message->args[0].type == 's' && message->args[1].type == 's';
}

static bool check_forget(const Request *request, Refusal *refusal)
{
    const Message *message = request->message;
    if (!request->control->parts.owner.forget_cables)
        return refuse_offline(refusal);
    if (!names_a_cable(message))
        return check_trigger(request, refusal) ||
               refuse(refusal, "it takes a cable's two ports as text, or nothing to forget all");
    return pairs_have(cables_of(request), message->args[0].text, message->args[1].text) ||
           refuse(refusal, "no such cable was made by hand; weftctl cables lists them");
}

static void forget(const Request *request)
{
    const Message *message = request->message;
    const Owner *owner = &request->control->parts.owner;
    const bool is_one = names_a_cable(message);
    if (is_one || message_fires(message))
        reply_count(request, "/weft/cables/forgotten",
                    owner->forget_cables(owner->context, is_one ? message->args[0].text : NULL,
                                         is_one ? message->args[1].text : NULL));
}

const Command cables_command = {"/weft/cables", check_list, .act = list};
const Command cables_forget_command = {"/weft/cables/forget", check_forget, .act = forget};
