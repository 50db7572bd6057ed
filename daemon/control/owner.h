// What the control core asks of its owner: the daemon, `weftd render`, or a test.
#pragma once

#include <stdint.h>

#include "daemon/jack/pairs.h"
#include "dsp/base/report.h"

// All are in seconds. An owner that plays the engine itself may use one clock for the three.
typedef enum {
    STEADY_TIME, // never goes back: for glides, deadlines and pacing
    TAG_TIME,    // that of a message's `time`; it may be set back or forward
    ENGINE_TIME, // that of the Clock which engine_process() is given; read only while running
} ClockKind;

// The state of whatever plays the engine.
typedef struct {
    bool is_running, is_realtime;
    bool is_stalled; // JACK is there, and runs no cycles
    bool is_unfit;   // JACK is there, at a rate that the chain cannot play at
    unsigned rate, period;
    unsigned xruns;
    double load; // per cent
} Playback;

typedef enum { RELOAD_DONE, RELOAD_FAILED, RELOAD_LATER } ReloadResult;

// Reads the configuration again, and replaces the contents of the Setup. After RELOAD_LATER, each
// control_settle() asks again.
typedef ReloadResult ReloadFunction(void *context, Report *report);

typedef struct {
    void *context;
    double (*read_clock)(void *context, ClockKind kind);
    Playback (*playback)(void *context);

    // The rest may be NULL.

    // Gets what each control_settle() returns, since doors call that too.
    void (*set_timer)(void *context, double seconds);
    ReloadFunction *reload;                   // it must call control_rebind()
    uint64_t (*count_dropped)(void *context); // messages that were lost before a door read them
    const PairList *(*hand_cables)(void *context);
    const char *client; // JACK's name for us, if there is a list of those
    // That one of the list, or all if it is NULL. Returns how many.
    unsigned (*forget_cables)(void *context, const PortPair *cable);
} Owner;
