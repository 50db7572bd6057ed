// What /weft/status tells.
#pragma once

#include "daemon/control/control.h"

enum {
    STATUS_STATE,
    STATUS_RATE,
    STATUS_PERIOD,
    STATUS_LATENCY,
    STATUS_LOAD,
    STATUS_XRUNS,
    STATUS_REALTIME,
    STATUS_KERNELS,
    STATUS_RECEIVED,
    STATUS_REFUSED,
    STATUS_LATE,
    STATUS_DROPPED,
    STATUS_COUNT
};

typedef struct {
    const char *name, *help;
} StatusItem;

extern const StatusItem status_items[STATUS_COUNT];

void status_read(const Control *control, Arg values[STATUS_COUNT]);
