// What the files of the control core share. Other folders use control.h and status.h only.
#pragma once

#include <math.h>

#include "daemon/control/control.h"
#include "daemon/control/feedback.h"
#include "daemon/control/waiting_list.h"

typedef struct PresetJob PresetJob;

struct Control {
    ControlParts parts;
    uint64_t received, refused, late;
    double log_allowance, log_time; // refusals that may be logged, as of that time
    unsigned unlogged;
    Feedback feedback;
    WaitingList timed, pings, reloads;
    PresetJob *preset_jobs;
    Report skipped; // what the last preset could not apply
    bool *exact;    // for each message of a bundle: was its value stored as it was sent?
    unsigned exact_room;
};

static inline double control_clock(const Control *control, ClockKind kind)
{
    return control->parts.owner.read_clock(control->parts.owner.context, kind);
}

static inline Playback control_playback(const Control *control)
{
    return control->parts.owner.playback(control->parts.owner.context);
}

// One message on its way through.
typedef struct {
    Control *control;
    const Origin *origin;
    const Message *message;
    const char *rest; // of a command's address, after its own part and a slash; else NULL
} Request;

// A message is dealt with in two steps, so that a bundle can be all or nothing.
typedef struct {
    const char *address;
    // Checks it, and writes what it sets to the store's transaction. May be NULL.
    bool (*prepare)(const Request *request, Refusal *refusal);
    // Runs once the whole bundle is accepted. May be NULL.
    void (*act)(const Request *request);
    bool takes_rest;
    bool works_offline;
} Command;

// bundle.c

// Writes the messages to the store's transaction, which the caller then ends.
MUST_USE bool bundle_try(Control *control, const Origin *origin, const Message *messages,
                         unsigned count, Refusal *refusal);

// Commits and answers them, or refuses them all. Returns which.
bool bundle_apply(Control *control, const Origin *origin, const Message *messages, unsigned count);

// timing.c

// Applies the messages that are due, and puts the rest in `timed`; or refuses them all.
void timing_take(Control *control, const Origin *origin, const Message *messages, unsigned count);

// Applies the timed bundles that are due. Returns the seconds until the next is.
double timing_release(Control *control);

// How many seconds before its time a bundle goes to the engine.
double timing_lead(Playback playback);

// engine_access.c: all of the core's contact with the engine.

#define FULL_RING_RETRY 0.001 // seconds

// Commits the store's transaction. The engine gets it with the next of the two calls below.
void control_commit_changes(Control *control);

// Sends what is committed, to take effect at `time`: an ENGINE_TIME, or AT_ONCE. If the ring is
// full, it is left to control_settle_changes().
void control_send_changes(Control *control, double time);

// Sends what is committed, and a glide's step if one is due. Returns the seconds until it should be
// called again, and sets `*all_sent` to whether every commit is on its way.
double control_settle_changes(Control *control, bool *all_sent);

void control_read_meter(const Control *control, Module *module);

// commands.c

// NULL, with the refusal filled in, if there is no such command or it cannot be used here.
const Command *command_find(Request *request, Refusal *refusal);

// Says that a command needs a running daemon. Returns false.
bool refuse_offline(Refusal *refusal);

// The prepare() of a command that takes no value, or a button's.
bool check_trigger(const Request *request, Refusal *refusal);

static inline void reply(const Request *request, const char *address, const Arg *args,
                         unsigned count)
{
    outbox_reply(request->control, request->origin, &(Message){address, args, count, 0});
}

// ping_command.c
extern const Command ping_command;
double ping_command_answer(Control *control, bool all_sent); // returns the seconds to a deadline

// status.c
extern const Command status_command;

// cables_command.c
extern const Command cables_command, cables_forget_command;

// reload_command.c
extern const Command reload_command;
void reload_command_serve(Control *control);

// preset_commands.c
extern const Command preset_save_command, preset_load_command, preset_delete_command,
    preset_list_command;
void preset_commands_collect(Control *control); // answers for the files that have been written
void preset_commands_forget_sink(Control *control, const Sink *sink);
