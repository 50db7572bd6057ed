// What the link's threads share. link.c runs its own; callbacks.c is what libjack calls;
// handover.c goes from one plan to the next; ports.c and cables.c keep the ports and their
// connections.
#pragma once

#include <jack/jack.h>
#include <pthread.h>
#include <semaphore.h>
#include <stdatomic.h>
#include <sys/eventfd.h>

#include "daemon/jack/link.h"
#include "dsp/base/ring.h"

enum { LONGEST_PORT_NAME = 512 };

static const double GLANCE = 0.005; // seconds between looks at the audio thread, which wakes nobody

// A plan with its ports. A port is NULL if JACK refused it.
typedef struct {
    JackPlan *plan;                     // NULL before a server's first
    Engine *engine;                     // NULL for silence. Only the process callback may touch it
    unsigned input_count, output_count; // with those that are going away, during a reload
    jack_port_t *inputs[2 * MAX_CHANNELS], *outputs[2 * MAX_CHANNELS];

    // All that the callbacks write.
    atomic_bool is_played;      // for a whole cycle
    atomic_bool has_taken_over; // and for a whole cycle in which the old chain was not heard
} Ports;

typedef enum {
    STAGE_STEADY,
    STAGE_SILENCED,  // the engine has been taken from the callback, and another must be asked for
    STAGE_PREPARED,  // the spare Ports have a new plan, which waits until `switch_at`
    STAGE_OFFERED,   // the callback has yet to begin with it
    STAGE_WARMING,   // the old chain is still heard
    STAGE_TRIMMED,   // the old chain's ports are going
    STAGE_COMPLETED, // those that JACK refused at first have been tried again
} Stage;

// A connection to keep: a configured one, or one that was made by hand.
typedef struct {
    PortPair pair;
    bool is_configured;
    unsigned tries_left; // set when one of its ports comes or goes
    double undone;       // since when it has been seen undone; 0 if not
} Cable;

typedef struct {
    char name[LONGEST_PORT_NAME];
} PortNews;

struct JackLink {
    Ring port_news; // ports that came or went, from libjack's notification thread
    char name[MAX_NAME + 1];
    int event_fd;
    pthread_t thread;
    sem_t wake; // safe to post from any callback but the process callback
    _Atomic(JackPlan *) next_plan;

    // The link thread's own.
    jack_client_t *client;
    unsigned failures; // in a row, to get a client playing on a server that is there
    Ports room[2];
    Ports *retired; // the last ones, while a callback may be using them still
    Stage stage;
    unsigned switch_at;  // a count of cycles
    unsigned asked_rate; // what the event loop was last asked for an engine at
    bool ports_differ;   // from those that were last described
    Cable *cables;
    unsigned cable_count;
    Arena arena;

    _Atomic(Ports *) ports; // what the callbacks are to use
    atomic_bool is_processing;
    atomic_uint latency_readers;
    atomic_uint latencies_asked; // a bit for each mode that PipeWire has asked for
    float unused[LONGEST_PERIOD], silence[LONGEST_PERIOD]; // in place of refused ports

    _Atomic LinkState state;
    atomic_bool stopping, server_lost, is_replanning, realtime, freewheeling, news_lost;
    atomic_uint rate, period, xruns, cycles, beats;
    _Atomic double load;
};

static inline bool link_is_alive(const JackLink *link)
{
    return !link->stopping && !link->server_lost;
}

static inline void link_set_state(JackLink *link, LinkState state)
{
    link->state = state;
    eventfd_write(link->event_fd, 1);
}

// callbacks.c
void callbacks_set(JackLink *link);
void callbacks_set_asked_latencies(JackLink *link); // on the link's thread, whenever it wakes

// handover.c
void handover_begin(JackLink *link);  // before the client is activated
double handover_tend(JackLink *link); // returns the seconds until it should be called again
void handover_end(JackLink *link);    // after the client is closed

// ports.c
void ports_inherit(Ports *ports, JackPlan *plan, const Ports *old);  // registers none
unsigned ports_register_missing(const JackLink *link, Ports *ports); // returns how many still are
void ports_unregister_others(const JackLink *link, const Ports *old, const Ports *kept);
void ports_describe(const JackLink *link);

// cables.c
void cables_configure(JackLink *link, const JackPlan *plan, bool is_new_server);
double cables_tend(JackLink *link); // returns the seconds until it should be called again
void cables_free(JackLink *link);
