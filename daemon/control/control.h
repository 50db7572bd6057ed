// The OSC server: from a packet to the store, and back.
#pragma once

#include <event2/event.h>

#include "daemon/jack/link.h"
#include "daemon/saved/presets.h"
#include "daemon/values/setup.h"

typedef struct Server Server;

typedef enum { RELOAD_DONE, RELOAD_FAILED, RELOAD_LATER } ReloadResult;

// What the server works with. All of it must outlive the server.
typedef struct {
    struct event_base *loop;
    const OscConfig *config;
    const Setup *setup;
    Presets *presets;
    JackLink *const *jack; // NULL inside until it is started
    const char *path;      // of the configuration
    // Reads it again, and calls server_rebind(). After RELOAD_LATER, server_settle() asks again.
    ReloadResult (*reload)(void *context, Report *report);
    void *context;
} ServerParts;

// NULL, with the reason logged, on failure.
Server *server_open(ServerParts parts);
void server_close(Server *server);

// Call when the setup has been replaced by another.
void server_rebind(Server *server);

// Does whatever has become due. Call when JACK's state changes, or a file has been written.
void server_settle(Server *server);
