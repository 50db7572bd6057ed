// What the link's threads share. link.c runs its own; callbacks.c is what libjack
// calls; ports.c and cables.c keep the ports and their connections.
#pragma once

#include <jack/jack.h>
#include <pthread.h>
#include <semaphore.h>
#include <stdatomic.h>

#include "daemon/jack/link.h"
#include "dsp/base/ring.h"

enum { LONGEST_PORT_NAME = 512 };

// A plan with its ports. The callbacks only read it. A port is NULL if JACK refused it.
typedef struct {
    JackPlan *plan;
    unsigned input_count, output_count; // with those that are going away, during a reload
    jack_port_t *inputs[2 * MAX_CHANNELS], *outputs[2 * MAX_CHANNELS];
} Ports;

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
    Ports room[2];
    Cable *cables;
    unsigned cable_count;
    Arena arena;

    _Atomic(Ports *) ports;        // what the callbacks are to use
    _Atomic(const Ports *) played; // what the process callback last began a cycle with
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

// link.c: sleeps until woken, or for at most this long.
void link_doze(JackLink *link, double seconds);

// callbacks.c
void callbacks_set(JackLink *link);
void callbacks_set_asked_latencies(JackLink *link); // on the link's thread, whenever it wakes

// ports.c. The first two take over the plan.
void ports_open(JackLink *link, JackPlan *plan);   // before the client is activated
void ports_replan(JackLink *link, JackPlan *plan); // returns once the new engine has taken over
void ports_describe(JackLink *link);
void ports_forget(JackLink *link); // after the client is closed

// cables.c
void cables_configure(JackLink *link, const JackPlan *plan, bool is_new_server);
double cables_tend(JackLink *link); // returns the seconds until it should be called again
void cables_free(JackLink *link);
