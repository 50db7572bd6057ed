// What the link's threads share. link.c runs its own; callbacks.c is what libjack calls;
// handover.c goes from one plan to the next; ports.c keeps the ports; and cables.h says what keeps
// their connections.
#pragma once

#include <jack/jack.h>
#include <pthread.h>
#include <semaphore.h>
#include <stdatomic.h>
#include <sys/eventfd.h>

#include "daemon/jack/cables.h"
#include "daemon/jack/link.h"
#include "dsp/base/ring.h"

// The cycle that is under way may still have a cable that has been pulled, or the end of a fade on
// a port that is about to go. The next has neither.
enum { CYCLES_TO_SETTLE = 2 };

static const double GLANCE = 0.005; // seconds between looks at the audio thread, which wakes nobody

// A plan with its ports. A port is NULL if JACK refused it.
typedef struct {
    JackPlan *plan;                     // NULL before a server's first
    Engine *engine;                     // NULL for silence. Only the process callback may touch it
    unsigned input_count, output_count; // with those that are going away, during a reload
    jack_port_t *inputs[2 * MAX_CHANNELS], *outputs[2 * MAX_CHANNELS];
    bool is_fresh_input[2 * MAX_CHANNELS], is_fresh_output[2 * MAX_CHANNELS]; // made for this plan

    // All that the callbacks write.
    atomic_bool is_played;      // for a whole cycle
    atomic_bool has_taken_over; // and for a whole cycle in which the old chain was not heard
} Ports;

typedef enum {
    STAGE_STEADY,
    STAGE_SILENCED,  // the engine has been taken from the callback, and another must be asked for
    STAGE_PREPARED,  // the spare Ports have a new plan, which waits for stale cables to go
    STAGE_OFFERED,   // the callback has yet to begin with it
    STAGE_WARMING,   // the old chain is still heard
    STAGE_TRIMMED,   // the old chain's ports are going
    STAGE_COMPLETED, // those that JACK refused at first have been tried again
} Stage;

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
    _Atomic(HandCables *) hand_given, hand_told; // from the event loop, and for it

    // The link thread's own.
    jack_client_t *client;
    unsigned failures; // in a row, to get a client playing on a server that is there
    Ports room[2];
    Ports *retired; // the last ones, while a callback may be using them still
    Stage stage;
    unsigned switch_at;  // a count of cycles, before which a new plan is not played
    unsigned asked_rate; // what the event loop was last asked for an engine at
    bool ports_differ;   // from those that were last described
    Cables cables;
    Arena arena;

    _Atomic(Ports *) ports; // what the callbacks are to use
    atomic_bool is_processing;
    atomic_uint latency_readers;
    atomic_uint latencies_asked; // a bit for each mode that PipeWire has asked for
    float unused[LONGEST_PERIOD], silence[LONGEST_PERIOD]; // in place of refused ports

    _Atomic LinkState state;
    atomic_bool stopping, server_lost, is_replanning, realtime, freewheeling, news_lost;
    atomic_bool claims_due; // to be read, since they or the cables made by hand have changed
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
const Ports *handover_newest(const JackLink *link); // which the callbacks may not have yet

// ports.c
void ports_inherit(Ports *ports, JackPlan *plan, const Ports *old);  // registers none
unsigned ports_register_missing(const JackLink *link, Ports *ports); // returns how many still are
void ports_unregister_others(const JackLink *link, const Ports *old, const Ports *kept);
void ports_describe(const JackLink *link);

typedef enum {
    PORT_FOREIGN, // another client's
    PORT_FRESH,   // only the newest plan has it
    PORT_KEPT,    // an earlier one had it too
    PORT_LEAVING, // only an earlier one had it
} Standing;

Standing ports_standing(const JackLink *link, const End *end);

// cable_list.c
void cables_configure(JackLink *link, const PairList *wanted); // holds back those that are new
void cables_release(JackLink *link);                           // once the old chain is not heard
void cables_lose_server(JackLink *link);
void cables_free(JackLink *link);

// cables.c
double cables_tend(JackLink *link); // returns the seconds until it should be called again

// hand_cables.c: steps of cables_tend()
void hand_cables_take_edition(JackLink *link);
void hand_cables_learn(JackLink *link); // also sets `is_seen` of every cable
void hand_cables_tell(JackLink *link);
void hand_cables_cede(Cables *cables, Cable *cable, bool is_sure); // to another weftd

// rivals.c: for a configured cable that is about to be made. Warns of whatever else feeds its port.
bool rivals_hold_back(const JackLink *link, Cable *cable);

// claims.c
void claims_publish(JackLink *link); // before any cable is made
void claims_read(JackLink *link);    // if they are due; cedes cables that were taken for hand-made
