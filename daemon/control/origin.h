// What a door gives the control core. A door turns what it hears (datagrams, a stream, a script's
// lines) into messages: an Origin says who sent them, and the door's Sink takes the answers.
#pragma once

#include "daemon/base/message.h"
#include "daemon/base/network.h"

typedef struct Sink Sink;

// How a sender reached us, which is also the way back to it.
typedef struct {
    Host own_host;      // the address of ours that it wrote to; all zeros if any will do
    unsigned interface; // if either address is link-local; else 0
} ReturnPath;

// Plain data: the core keeps copies, which may outlive the connection.
typedef struct {
    const Sink *sink;
    uint64_t connection; // tells apart the door's connections; a number is never used again
    bool is_local;       // not on the network: it is always allowed, and has no host, port or path
    const char *name;    // of a local sender, for the log: such as "the script"
    Host host;
    unsigned port;
    ReturnPath path;
} Origin;

typedef enum {
    LINE_GONE,   // for good
    LINE_BEHIND, // whatever can wait should
    LINE_CLEAR
} LineState;

typedef enum {
    NOTICE_ERROR,   // the bundle was refused, or the command failed
    NOTICE_SKIPPED, // it was taken but for a part, such as a preset's line for a removed module
    NOTICE_WARNING, // it was taken whole
    NOTICE_CLIPPED, // a value was clipped or rounded
} NoticeKind;

// No function may block, or hand the core a message.
struct Sink {
    void *context;
    // False only if the message is too large for the door. NULL if the door takes no answers.
    bool (*send)(void *context, const Origin *to, const Message *message);
    // NULL if the line is always clear.
    LineState (*line_state)(void *context, const Origin *to);
    // For a door that reports trouble in its own way, as a script does by line number. If it is
    // NULL, the sender gets /weft/error or /weft/warning, and refusals are logged.
    void (*notice)(void *context, const Origin *to, NoticeKind kind, const char *address,
                   const char *text);
    // The most feedback messages a second, for a line that cannot say that it is behind; else 0.
    double feedback_rate;
    // Reaches any port of a sender's host, for `/weft/subscribe PORT`. NULL if there is no such
    // way.
    const Sink *to_ports;
    // A sender may listen on another port than it sends from, as TouchOSC does. It then counts as
    // the subscriber on its host, and osc.feedbackPort applies to it. This needs `to_ports`.
    bool may_listen_elsewhere;
};

static inline bool origin_equal(const Origin *a, const Origin *b)
{
    return a->sink == b->sink && a->connection == b->connection && a->port == b->port &&
           host_equal(&a->host, &b->host);
}

// The same host, at another port. Its sink must have `to_ports`.
static inline Origin origin_at_port(const Origin *origin, unsigned port)
{
    return (Origin){
        .sink = origin->sink->to_ports, .host = origin->host, .port = port, .path = origin->path};
}
