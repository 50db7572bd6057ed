// Memory that is taken piece by piece and freed all at once, within a budget.
#pragma once

#include <stdbool.h>
#include <stddef.h>

typedef enum { ARENA_OK, ARENA_OVER_BUDGET, ARENA_NO_MEMORY } ArenaStatus;

typedef struct Allocation Allocation;

// Starts as all zeros, but for the budget.
typedef struct {
    Allocation *last;
    size_t *budget;     // bytes left, shared with other arenas; NULL for no limit
    ArenaStatus status; // the first failure: take several things, then check once
} Arena;

// Zeroed, aligned for any vector, and never NULL for a count of 0. NULL after any failure.
void *arena_take(Arena *arena, size_t count, size_t size);
#define ARENA_NEW(arena, Type, count) ((Type *)arena_take(arena, count, sizeof(Type)))

char *arena_copy_text(Arena *arena, const char *text);

// Has arena_free() call release(object). On failure it is called at once, and this is false.
bool arena_adopt(Arena *arena, void *object, void (*release)(void *));

// Writes to every page, so that the audio thread meets no page fault.
void arena_prefault(const Arena *arena);

void arena_free(Arena *arena);
