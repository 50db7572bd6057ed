// The running daemon. run.c starts and stops it, playing.c follows JACK, reload.c replaces the
// configuration, remembering.c keeps the cables made by hand, serving.c keeps HTTP and Zeroconf up,
// and supervise.c answers to systemd. All of it is on the event loop's thread.
#pragma once

#include "daemon/commands/options.h"
#include "daemon/jack/link.h"
#include "daemon/saved/cables_file.h"
#include "daemon/saved/state.h"
#include "daemon/web/web.h"
#include "daemon/web/zeroconf.h"

typedef struct {
    double watchdog_interval, watchdog_time; // seconds; the first is 0 if there is none
    double tick;
    unsigned cycles, beats;
    double idle, hung; // seconds for which they have stood still
    bool is_stalled;
    char status[128];
} Supervision;

typedef struct {
    const Options *options;
    char name[MAX_NAME + 1]; // JACK's, which a reload does not change
    Config *config;
    OscConfig osc; // the configuration's, where the sockets can always find it
    Setup setup;
    struct event_base *loop;
    struct event *events[4], *ticker;
    int event_fd; // the helper threads wake the loop with it
    State *state;
    Presets *presets;
    Control *control;
    struct event *control_timer;
    Server *server;
    Web *web;
    Zeroconf *zeroconf;
    unsigned http_port; // in use, or 0
    JackLink *jack;
    PortNames heard_ports; // of the chain that is heard until the last reload has faded in
    unsigned unfit_rate;   // JACK's, while the chain cannot be built at it; else 0
    HandCables *hand_cables;
    CablesFile *cables_file;
    unsigned given_edition; // of the hand cables, to the link
    bool remembers;         // jack.remember, as the file of cables has it
    Supervision supervision;
    bool is_playing, is_reload_due, is_serving_due, told_realtime;
    ExitStatus status;
} Daemon;

static inline void daemon_stop(Daemon *daemon, ExitStatus status)
{
    daemon->status = status;
    event_base_loopbreak(daemon->loop);
}

// control_owner.c: the control core, and its UDP and TCP doors. Close them even if opening fails.
bool daemon_open_control(Daemon *daemon); // false, with the reason logged, on failure
void daemon_close_control(Daemon *daemon);

// playing.c
// With no engine playing, a file is good if it suits JACK's rate, `last_rate` or the default one.
bool daemon_make_setup(const Daemon *daemon, Setup *setup, const Config *config, double last_rate,
                       Report *report);
void daemon_follow_jack(Daemon *daemon);
void daemon_fade_out(const Daemon *daemon);

// reload.c: logs the result, and leaves what there is to say in `report`.
ReloadResult daemon_reload(Daemon *daemon, Report *report);

// remembering.c. Close the cables even if recalling them fails, as it does if memory runs out.
bool daemon_recall_cables(Daemon *daemon, const char *folder);
void daemon_tend_cables(Daemon *daemon); // on each tick, and before the link is given an engine
unsigned daemon_forget_cables(Daemon *daemon, const PortPair *cable); // see owner.h
void daemon_close_cables(Daemon *daemon);

// serving.c
bool daemon_serve(Daemon *daemon); // on each tick; false, with the reason logged, on failure
void daemon_tell_listening(const Daemon *daemon);
void daemon_stop_serving(Daemon *daemon);
void daemon_rebind(Daemon *daemon); // call when the setup has been replaced

// supervise.c
void supervise_start(Daemon *daemon); // sets the tick
void supervise(Daemon *daemon);       // on each tick
void lock_memory(void);
