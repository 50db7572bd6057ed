// Applies messages that belong together: all of them, or none.
#include <stdlib.h>

#include "daemon/control/control_state.h"
#include "daemon/values/target.h"

// More would not fit in an OSC packet, so no memory is spent on them.
enum { MAX_ANSWER_VALUES = 16383 };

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
    Arg *args = count <= MAX_ANSWER_VALUES ? malloc(count * sizeof(Arg)) : NULL;
    if (target->entry->value->param->flags & READ_ONLY)
        control_read_meter(request->control, target->entry->module);
    for (size_t i = 0; args && i < count; i++)
        args[i] = target_get(target, i);
    if (!args || !outbox_reply(request->control, request->origin,
                               &(Message){address.text, args, (unsigned)count, 0}))
        control_refuse(request->control, request->origin, address.text,
                       "its values are past the limit of 64 KiB in a packet; read them by index");
    free(args);
    return true;
}

static bool visit_read(Request *request, bool answer, long *effort, Refusal *refusal)
{
    const Setup *setup = request->control->parts.setup;
    const Mapping *mapping = map_find(&setup->map, request->message->address);
    if (!mapping)
        return address_visit(setup->store, request->message->address,
                             answer ? answer_target : accept_target, request, effort, refusal);
    if (answer) {
        FeedMessage out;
        control_read_meters(request->control);
        feed_read(&(Feed){.mapping = mapping}, &out);
        outbox_reply(request->control, request->origin, &out.message);
    }
    return true;
}

static bool prepare(Request *request, long *effort, bool *exact, Refusal *refusal)
{
    const MessageKind kind = setup_kind_of(request->control->parts.setup, request->message);
    refusal->address = request->message->address;
    *exact = true;
    if (kind == KIND_SET)
        return setup_set(request->control->parts.setup, request->message, effort, exact, refusal);
    if (kind == KIND_READ && request->control->parts.is_offline)
        return refuse(refusal, "a value must follow the address; reading needs a running daemon");
    if (kind == KIND_READ)
        return visit_read(request, false, effort, refusal);
    if (kind == KIND_CHATTER)
        return true;
    const Command *command = command_find(request, refusal);
    return command && (!command->prepare || command->prepare(request, refusal));
}

static void act(Request *request, bool exact)
{
    const MessageKind kind = setup_kind_of(request->control->parts.setup, request->message);
    Refusal unused;
    long effort = PATTERN_EFFORT;
    if (!exact)
        outbox_notice(request->control, request->origin, NOTICE_CLIPPED, request->message->address,
                      "clipped to its range, or rounded");
    if (kind == KIND_SET)
        feedback_note_message(&request->control->feedback, request->origin,
                              request->message->address, exact);
    else if (kind == KIND_READ)
        (void)visit_read(request, true, &effort, &unused);
    const Command *command = kind == KIND_COMMAND ? command_find(request, &unused) : NULL;
    if (command && command->act)
        command->act(request);
}

static bool make_room(Control *control, unsigned count)
{
    if (count <= control->exact_room)
        return true;
    bool *exact = realloc(control->exact, count * sizeof(bool));
    if (exact) {
        control->exact = exact;
        control->exact_room = count;
    }
    return exact != NULL;
}

bool bundle_try(Control *control, const Origin *origin, const Message *messages, unsigned count,
                Refusal *refusal)
{
    long effort = PATTERN_EFFORT;
    refusal->address = messages->address;
    if (!make_room(control, count))
        return refuse(refusal, "out of memory");
    for (unsigned i = 0; i < count; i++)
        if (!prepare(&(Request){control, origin, &messages[i], NULL}, &effort, &control->exact[i],
                     refusal))
            return false;
    return true;
}

bool bundle_apply(Control *control, const Origin *origin, const Message *messages, unsigned count)
{
    Store *store = control->parts.setup->store;
    Refusal refusal;
    if (!bundle_try(control, origin, messages, count, &refusal) || !store_check(store, &refusal)) {
        setup_roll_back(control->parts.setup);
        control_refuse(control, origin, refusal.address, refusal.reason);
        return false;
    }
    feedback_note_changes(&control->feedback);
    control_commit_changes(control);
    for (unsigned i = 0; i < count; i++)
        act(&(Request){control, origin, &messages[i], NULL}, control->exact[i]);
    return true;
}
