#include "dsp/base/arena.h"

#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#include "dsp/base/bounds.h"

struct Allocation {
    Allocation *previous;
    size_t size;
    void *object;
    void (*release)(void *);
};

enum { OVERHEAD = sizeof(Allocation) + ALIGNMENT };

static void *fail(Arena *arena, ArenaStatus status)
{
    if (arena->status == ARENA_OK)
        arena->status = status;
    return NULL;
}

void *arena_take(Arena *arena, size_t count, size_t size)
{
    size_t bytes = 0;
    if (arena->status != ARENA_OK || __builtin_mul_overflow(count, size, &bytes) ||
        bytes > SIZE_MAX / 2 || (arena->budget && bytes + OVERHEAD > *arena->budget))
        return fail(arena, ARENA_OVER_BUDGET);

    // calloc maps large blocks without touching them, so a graph that is too big fails quickly.
    const size_t total = bytes + OVERHEAD;
    Allocation *allocation = calloc(1, total);
    if (!allocation)
        return fail(arena, ARENA_NO_MEMORY);
    *allocation = (Allocation){.previous = arena->last, .size = total};
    arena->last = allocation;
    if (arena->budget)
        *arena->budget -= total;

    char *start = (char *)(allocation + 1);
    return start + -(uintptr_t)start % ALIGNMENT;
}

char *arena_copy_text(Arena *arena, const char *text)
{
    const size_t size = strlen(text) + 1;
    char *copy = ARENA_NEW(arena, char, size);
    return copy ? memcpy(copy, text, size) : NULL;
}

bool arena_adopt(Arena *arena, void *object, void (*release)(void *))
{
    if (!arena_take(arena, 0, 0)) {
        release(object);
        return false;
    }
    arena->last->object = object;
    arena->last->release = release;
    return true;
}

void arena_prefault(const Arena *arena)
{
    enum { SMALLEST_PAGE = 4096 };
    for (Allocation *allocation = arena->last; allocation; allocation = allocation->previous) {
        volatile char *bytes = (volatile char *)allocation;
        for (size_t i = 0; i < allocation->size; i += SMALLEST_PAGE)
            bytes[i] = bytes[i];
        bytes[allocation->size - 1] = bytes[allocation->size - 1];
    }
}

void arena_free(Arena *arena)
{
    // The arena itself may live in one of its own allocations.
    Allocation *allocation = arena->last;
    arena->last = NULL;
    while (allocation) {
        Allocation *previous = allocation->previous;
        if (allocation->release)
            allocation->release(allocation->object);
        free(allocation);
        allocation = previous;
    }
}
