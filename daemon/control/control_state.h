// What the server's files share: server.c receives and keeps time, bundle.c applies messages,
// and the files of commands serve /weft.
#pragma once

#include "daemon/control/control.h"
#include "daemon/control/feedback.h"
#include "daemon/control/schedule.h"

struct Server {
    ServerParts parts;
    Receiver receiver;
    struct event *timer;
    uint64_t received, refused, late;
    double log_allowance, log_time;
    unsigned unlogged;
    Feedback feedback;
    Outbox outbox;
    Schedule timed, pings, reloads;
    Report skipped;             // what the last preset could not apply
    bool exact[MAX_PACKET / 8]; // for each message of a bundle: was it taken as it came?
    Packet packet;
};

// One message on its way through.
typedef struct {
    Server *server;
    const Peer *peer;
    const Message *message;
    const char *rest; // of a command's address, after its own part and a slash; else NULL
} Request;

// A message is dealt with in two steps, so that a bundle can be all or nothing.
typedef struct {
    const char *address;
    bool takes_rest;
    // Checks it, and writes what it sets to the store's transaction. May be NULL.
    bool (*prepare)(const Request *request, Refusal *refusal);
    // Once the whole bundle stands. May be NULL.
    void (*act)(const Request *request);
} Command;

// server.c: answers with /weft/error, counts, and logs within a limit.
void server_refuse(Server *server, const Peer *peer, const char *address, const char *reason);
LinkStatus server_jack_status(const Server *server);

// bundle.c

// Writes the messages to the store's transaction, which the caller then ends.
MUST_USE bool bundle_try(Server *server, const Peer *peer, const Message *messages, unsigned count,
                         Refusal *refusal);

// Commits and answers them, or refuses them all. Returns which.
bool bundle_apply(Server *server, const Peer *peer, const Message *messages, unsigned count);

// commands.c: NULL, with the refusal filled in, if there is no such command.
const Command *command_find(Request *request, Refusal *refusal);

static inline void reply(const Request *request, const char *address, const Arg *args,
                         unsigned count)
{
    outbox_reply(&request->server->outbox, request->peer, &(Message){address, args, count, 0});
}

// The prepare() of a command that takes no value, or a button's.
bool check_trigger(const Request *request, Refusal *refusal);

// status.c
extern const Command status_command;

// reload_command.c
extern const Command reload_command;
void reload_command_serve(Server *server);

// preset_commands.c
extern const Command preset_save_command, preset_load_command, preset_delete_command,
    preset_list_command;
void preset_commands_collect(Server *server); // answers for files that have been written
