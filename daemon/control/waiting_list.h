// Messages that wait: for their time tag, or for earlier work to end.
#pragma once

#include "daemon/control/origin.h"

enum { MAX_WAITING = 4096, MAX_WAITING_BYTES = 16 << 20, FURTHEST_SECONDS = 600 };

typedef struct {
    double time;
    Origin origin;
    Message *messages;
    unsigned count;
} Waiting;

// In order of time, then of arrival. Starts as all zeros.
typedef struct {
    unsigned count;
    size_t bytes;
    Waiting items[MAX_WAITING];
} WaitingList;

bool waiting_has_room(const WaitingList *list, unsigned items, size_t bytes);

// Copies the messages. False if there is no room.
bool waiting_add(WaitingList *list, double time, const Origin *origin, const Message *messages,
                 unsigned count);

// The caller frees its messages.
Waiting waiting_take(WaitingList *list, unsigned index);
void waiting_clear(WaitingList *list);
