// Applies messages that belong together: all of them, or none.
#include <stdlib.h>

#include "daemon/base/clock.h"
#include "daemon/control/control_state.h"
#include "daemon/values/target.h"

static bool accept_target(void *context, const Target *target, bool by_pattern, Refusal *refusal)
{
    (void)context, (void)target, (void)by_pattern, (void)refusal;
    return true;
}

static bool answer_target(void *context, const Target *target, bool by_pattern, Refusal *refusal)
{
    (void)by_pattern, (void)refusal;
    const Request *request = context;
    const AddressText address = target_address(target);
    const size_t count = target_count(target);
    Arg *args = count < MAX_PACKET / 4 ? malloc(count * sizeof(Arg)) : NULL;
    Engine *engine = request->server->parts.setup->store->engine;
    if (engine && target->entry->value->param->flags & READ_ONLY)
        engine_read(engine, target->entry->module);
    for (size_t i = 0; args && i < count; i++)
        args[i] = target_get(target, i);
    if (!args || !outbox_reply(&request->server->outbox, request->peer,
                               &(Message){address.text, args, (unsigned)count, 0}))
        server_refuse(request->server, request->peer, address.text,
                      "its values are past the limit of 64 KiB in a packet; read them by index");
    free(args);
    return true;
}

static bool visit_read(Request *request, bool answer, long *effort, Refusal *refusal)
{
    const Setup *setup = request->server->parts.setup;
    const Mapping *mapping = map_find(&setup->map, request->message->address);
    if (!mapping)
        return address_visit(setup->store, request->message->address,
                             answer ? answer_target : accept_target, request, effort, refusal);
    if (answer) {
        FeedMessage out;
        store_read_meters(setup->store);
        feed_read(&(Feed){.mapping = mapping}, &out);
        outbox_reply(&request->server->outbox, request->peer, &out.message);
    }
    return true;
}

static bool prepare(Request *request, long *effort, bool *exact, Refusal *refusal)
{
    const MessageKind kind = setup_kind_of(request->server->parts.setup, request->message);
    refusal->address = request->message->address;
    *exact = true;
    if (kind == KIND_SET)
        return setup_set(request->server->parts.setup, request->message, effort, exact, refusal);
    if (kind == KIND_READ)
        return visit_read(request, false, effort, refusal);
    if (kind == KIND_CHATTER)
        return true;
    const Command *command = command_find(request, refusal);
    return command && (!command->prepare || command->prepare(request, refusal));
}

static void act(Request *request, bool exact)
{
    const MessageKind kind = setup_kind_of(request->server->parts.setup, request->message);
    Refusal unused;
    long effort = PATTERN_EFFORT;
    if (kind == KIND_SET)
        feedback_note_message(&request->server->feedback, request->peer, request->message->address,
                              exact);
    else if (kind == KIND_READ)
        (void)visit_read(request, true, &effort, &unused);
    const Command *command = kind == KIND_COMMAND ? command_find(request, &unused) : NULL;
    if (command && command->act)
        command->act(request);
}

bool bundle_try(Server *server, const Peer *peer, const Message *messages, unsigned count,
                Refusal *refusal)
{
    long effort = PATTERN_EFFORT;
    for (unsigned i = 0; i < count; i++)
        if (!prepare(&(Request){server, peer, &messages[i], NULL}, &effort, &server->exact[i],
                     refusal))
            return false;
    return true;
}

bool bundle_apply(Server *server, const Peer *peer, const Message *messages, unsigned count)
{
    Store *store = server->parts.setup->store;
    Refusal refusal;
    if (!bundle_try(server, peer, messages, count, &refusal) || !store_check(store, &refusal)) {
        setup_roll_back(server->parts.setup);
        server_refuse(server, peer, refusal.address, refusal.reason);
        return false;
    }
    feedback_note_changes(&server->feedback);
    setup_commit(server->parts.setup, steady_clock());
    for (unsigned i = 0; i < count; i++)
        act(&(Request){server, peer, &messages[i], NULL}, server->exact[i]);
    return true;
}
