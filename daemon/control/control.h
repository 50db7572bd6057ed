// The control core: turns messages from any door into changes of the store and into answers.
// All of it runs on one thread.
#pragma once

#include "daemon/control/origin.h"
#include "daemon/control/owner.h"
#include "daemon/saved/presets.h"
#include "daemon/values/setup.h"

// An address with more values gets no feedback. This keeps a datagram within one Ethernet frame.
enum { MAX_FEED_VALUES = 256 };

typedef struct Control Control;

// All that these point to must outlive the core.
typedef struct {
    Owner owner;
    const Setup *setup;
    Presets *presets;        // may be NULL when offline
    const OscConfig *osc;    // for `allow` and `feedbackPort`; may be NULL if all origins are local
    const char *config_path; // named in a reload's errors
    bool is_offline;         // reads, and commands that need a running daemon, are refused
} ControlParts;

// For the owner.

// NULL if memory runs out.
Control *control_open(ControlParts parts);
void control_close(Control *control);

// Call when the contents of the Setup, or of the OscConfig, have been replaced. Subscribers get
// every value again, and what is waiting for a host that is no longer allowed is dropped.
void control_rebind(Control *control);

// Sends committed changes to the engine, and does whatever else is due. Returns the seconds until
// it should next be called, or INFINITY. Call it also after a run of messages, when playback starts
// or stops, and when a file has been written.
double control_settle(Control *control);

// Can the next change be sent at once? If not, the engine must first take some of the earlier ones.
bool control_engine_has_room(const Control *control);

// For doors.

// May this sender be heard and answered? The core asks this itself of all that comes or goes; a
// door asks so that it can hang up.
bool control_allows(const Control *control, const Origin *origin);

// The same, for a new connection: a refusal is counted and logged.
bool control_accept_connection(Control *control, const Origin *origin);

// The same, for each packet, before it is decoded. It also keeps the sender's subscription fresh,
// or starts one at osc.feedbackPort.
bool control_accept_packet(Control *control, const Origin *origin);

// Takes messages that came together, in order of time. Those that are due are applied now, all or
// none, and the rest are copied to wait for their time. The Setup may be replaced meanwhile.
void control_receive(Control *control, const Origin *origin, const Message *messages,
                     unsigned count);

// For what a door itself refuses. Both count it, and log it within a limit; the first also tells
// the sender. `address` is "" if there is none.
void control_refuse(Control *control, const Origin *origin, const char *address,
                    const char *reason);
void control_log_refusal(Control *control, const Origin *origin, const char *address,
                         const char *reason);

// For a door's own messages, so that they too reach only those who are allowed.
void control_send(const Control *control, const Origin *to, const Message *message);
LineState control_line_state(const Control *control, const Origin *to);

// Starts or stops feedback for one address. After control_rebind(), watch again with `send_now`.
void control_watch(Control *control, const Origin *origin, const char *address, bool send_now);
void control_unwatch(Control *control, const Origin *origin, const char *address);

// Call before a sink is freed, if the core lives on. Its timed bundles still apply, unanswered.
void control_forget_sink(Control *control, const Sink *sink);

const Setup *control_setup(const Control *control);
const Presets *control_presets(const Control *control);

// Brings all read-only values up to date.
void control_read_meters(const Control *control);
