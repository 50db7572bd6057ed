// What the link's threads share: see jack_link.c, jack_callbacks.c and jack_patch.c.
#pragma once

#include <jack/jack.h>
#include <pthread.h>
#include <semaphore.h>
#include <stdatomic.h>

#include "daemon/audio/jack_link.h"

// A configured connection.
typedef struct {
    char *from, *to;
    atomic_uint tries_left; // set when one of its ports appears
} Cable;

struct JackLink {
    const JackConfig *config;
    int event_fd;
    pthread_t thread;
    sem_t wake; // safe to post from a shutdown callback

    // Written before the client is activated, and only read while it is.
    jack_client_t *client;
    Engine *engine;
    unsigned input_count, output_count;
    jack_port_t *inputs[MAX_CHANNELS], *outputs[MAX_CHANNELS];
    Latency latencies[MAX_CHANNELS];
    Cable *cables;
    unsigned cable_count;

    _Atomic LinkState state;
    atomic_bool stopping, server_lost, realtime;
    atomic_uint rate, period, xruns;
    _Atomic double load;
};

// jack_callbacks.c
void callbacks_set(JackLink *link);

// jack_patch.c
bool cables_create(JackLink *link);
void cables_free(JackLink *link);
void cables_note_port(JackLink *link, const char *name); // NULL for all; makes no request
void cables_connect(JackLink *link, bool tell_missing);
