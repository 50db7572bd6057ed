// The JACK client. Any libjack request can block for ever, so a thread of its own makes them
// all: it waits for a server, plays an engine while there is one, and goes back to waiting.
#pragma once

#include "daemon/jack/plan.h"

typedef enum {
    LINK_WAITING,      // no server, and no engine in use
    LINK_NEEDS_ENGINE, // for a new server or rate: answer with jack_link_play(). None is in use
    LINK_STARTING,
    LINK_RUNNING, // active, with its connections made
    LINK_CLOSING,
    LINK_FAILED, // for good; the reason is logged
} LinkState;

typedef struct {
    LinkState state;
    bool is_replanning; // the process callback has yet to play a cycle with the last plan
    unsigned rate, period;
    unsigned xruns;
    double load; // JACK's, in per cent
    bool realtime;
    unsigned cycles; // these two count up, unless the server is frozen,
    unsigned beats;  // or a request hangs
} LinkStatus;

typedef struct JackLink JackLink;

// Writes to `event_fd`, an eventfd, when `state`, `is_replanning`, `rate` or a cable changes.
JackLink *jack_link_start(const char *name, int event_fd);

LinkStatus jack_link_status(const JackLink *link);

// Both take over the plan. The second is for a reload, while running and not replanning: the
// last plan's engine may still be warming up. Only the process callback touches an engine.
void jack_link_play(JackLink *link, JackPlan *plan);
void jack_link_replan(JackLink *link, JackPlan *plan);

// The link has the cables that were made by hand, and hands over a list whenever they change: NULL
// if they have not. A list that it is given, and takes over, stands in place of its own.
HandCables *jack_link_take_hand_cables(JackLink *link);
void jack_link_give_hand_cables(JackLink *link, HandCables *hand);

// The clock that the engine is played by, in seconds. Only while running.
double jack_link_now(void);

// False if libjack hangs past the deadline: the engine may then be in use still, so just exit.
MUST_USE bool jack_link_stop(JackLink *link, double seconds);
