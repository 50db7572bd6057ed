#include "daemon/control/waiting_list.h"

#include <stdlib.h>
#include <string.h>

bool waiting_has_room(const WaitingList *list, unsigned items, size_t bytes)
{
    return list->count + items <= MAX_WAITING && list->bytes + bytes <= MAX_WAITING_BYTES;
}

bool waiting_add(WaitingList *list, double time, const Origin *origin, const Message *messages,
                 unsigned count)
{
    const size_t bytes = messages_size(messages, count);
    Message *copy = waiting_has_room(list, 1, bytes) ? messages_copy(messages, count) : NULL;
    if (!copy)
        return false;
    Waiting *place = &list->items[list->count++];
    for (; place > list->items && place[-1].time > time; place--)
        place[0] = place[-1];
    *place = (Waiting){time, *origin, copy, count};
    list->bytes += bytes;
    return true;
}

Waiting waiting_take(WaitingList *list, unsigned index)
{
    const Waiting taken = list->items[index];
    list->count--;
    memmove(&list->items[index], &list->items[index + 1], (list->count - index) * sizeof(Waiting));
    list->bytes -= messages_size(taken.messages, taken.count);
    return taken;
}

void waiting_clear(WaitingList *list)
{
    while (list->count)
        free(waiting_take(list, list->count - 1).messages);
}
