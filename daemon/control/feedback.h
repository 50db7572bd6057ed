// Keeps subscribers up to date. A subscriber is owed addresses, not messages, so however slow it
// is, it costs no memory and ends up with the newest values.
#pragma once

#include "daemon/control/feeds.h"
#include "daemon/control/outbox.h"

enum { MAX_SUBSCRIBERS = 64 };

typedef struct {
    Peer to;
    Peer origin;      // the socket that asked
    double heard;     // when its host last sent anything
    unsigned pending; // feeds
    unsigned cursor;
    double allowance, allowance_time; // messages that may go now
} Subscriber;

// Starts as all zeros, but for the outbox.
typedef struct {
    Outbox *outbox;
    Feeds feeds;
    Subscriber subscribers[MAX_SUBSCRIBERS];
    uint64_t present;    // a bit for each place in use
    uint64_t wants_all;  // to everything
    uint64_t wants_some; // to some feeds; the others asked only for one sync
    double meter_time;
} Feedback;

// Moves to another setup, and sends every subscriber all of it.
MUST_USE bool feedback_bind(Feedback *feedback, const Setup *setup);
void feedback_free(Feedback *feedback);

// Call for each packet. With a feedbackPort, it subscribes the host.
void feedback_hear(Feedback *feedback, const Peer *peer);

// `port` 0 means the sender's own socket.
void feedback_subscribe(Feedback *feedback, const Peer *peer, unsigned port);
void feedback_unsubscribe(Feedback *feedback, const Peer *peer, unsigned port);
void feedback_sync(Feedback *feedback, const Peer *peer);

// For one address. Call it again after feedback_bind(), with `send_now`.
void feedback_listen(Feedback *feedback, const Peer *peer, const char *address, bool send_now);
void feedback_ignore(Feedback *feedback, const Peer *peer, const char *address);

// Call before the store commits.
void feedback_note_changes(Feedback *feedback);

// Then, for each message that set something: spares the sender its own echo if the value was
// taken exactly, and corrects it if not.
void feedback_note_message(Feedback *feedback, const Peer *peer, const char *address, bool exact);

// Is anything still to go to this sender?
bool feedback_is_pending(const Feedback *feedback, const Peer *peer);

// Sends what may go now. Returns how many seconds until it should be called again.
double feedback_send(Feedback *feedback);
