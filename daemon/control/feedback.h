// Keeps subscribers up to date. What is pending for a subscriber is a set of addresses, not a queue
// of messages, so however slow it is, it costs no memory and ends up with the newest values.
#pragma once

#include "daemon/control/feeds.h"
#include "daemon/control/outbox.h"

enum { MAX_SUBSCRIBERS = 64 };

typedef struct {
    Origin to;
    Origin asker;                     // differs from `to` if it gave a port
    double heard;                     // when it last sent anything
    unsigned pending;                 // how many feeds it has yet to get
    unsigned cursor;                  // the feed to look at next, so that each gets its turn
    double allowance, allowance_time; // messages that may be sent, as of that time
} Subscriber;

// Starts as all zeros, but for `control`. Each set has a bit for each place in `subscribers`.
typedef struct {
    const Control *control;
    Feeds feeds;
    Subscriber subscribers[MAX_SUBSCRIBERS];
    uint64_t present;    // places in use; one that is in neither set below asked for a single sync
    uint64_t wants_all;  // by /weft/subscribe
    uint64_t wants_some; // by feedback_listen()
    double meter_time;   // when meters are next read
} Feedback;

// Moves to another setup, and sends every subscriber all of it. False if memory runs out.
MUST_USE bool feedback_bind(Feedback *feedback, const Setup *setup);
void feedback_free(Feedback *feedback);
void feedback_forget_sink(Feedback *feedback, const Sink *sink);

// Call for each packet. With a feedbackPort, it subscribes the host.
void feedback_hear(Feedback *feedback, const Origin *origin);

// `port` 0 means the sender itself.
void feedback_subscribe(Feedback *feedback, const Origin *origin, unsigned port);
void feedback_unsubscribe(Feedback *feedback, const Origin *origin, unsigned port);
void feedback_sync(Feedback *feedback, const Origin *origin);

// For one address. Call it again after feedback_bind(), with `send_now`.
void feedback_listen(Feedback *feedback, const Origin *origin, const char *address, bool send_now);
void feedback_ignore(Feedback *feedback, const Origin *origin, const char *address);

// Call before the store commits.
void feedback_note_changes(Feedback *feedback);

// Then, for each message that set something: spares the sender its own echo if the value was
// taken exactly, and corrects it if not.
void feedback_note_message(Feedback *feedback, const Origin *origin, const char *address,
                           bool exact);

// Is anything still to go to this sender?
bool feedback_is_pending(const Feedback *feedback, const Origin *origin);

// Sends what may go now. Returns how many seconds until it should be called again.
double feedback_send(Feedback *feedback);
