#include "daemon/control/schedule.h"

#include <stdlib.h>
#include <string.h>

bool schedule_has_room(const Schedule *schedule, unsigned items, size_t bytes)
{
    return schedule->count + items <= MAX_WAITING && schedule->bytes + bytes <= MAX_WAITING_BYTES;
}

bool schedule_add(Schedule *schedule, double time, const Origin *origin, const Message *messages,
                  unsigned count)
{
    const size_t bytes = messages_size(messages, count);
    Message *copy = schedule_has_room(schedule, 1, bytes) ? messages_copy(messages, count) : NULL;
    if (!copy)
        return false;
    Waiting *place = &schedule->items[schedule->count++];
    for (; place > schedule->items && place[-1].time > time; place--)
        place[0] = place[-1];
    *place = (Waiting){time, *origin, copy, count};
    schedule->bytes += bytes;
    return true;
}

Waiting schedule_take(Schedule *schedule, unsigned index)
{
    const Waiting taken = schedule->items[index];
    schedule->count--;
    memmove(&schedule->items[index], &schedule->items[index + 1],
            (schedule->count - index) * sizeof(Waiting));
    schedule->bytes -= messages_size(taken.messages, taken.count);
    return taken;
}

void schedule_clear(Schedule *schedule)
{
    while (schedule->count)
        free(schedule_take(schedule, schedule->count - 1).messages);
}
