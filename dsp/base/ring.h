// A lock-free queue of bytes from one thread to one other.
//
// JACK has one too, but before 1.9.22 it has no memory barriers and is unsafe on ARM.
#pragma once

#include <stdalign.h>
#include <stdatomic.h>

#include "dsp/base/arena.h"
#include "dsp/base/bounds.h"

// The counters run on for ever. Each side has its own cache line.
typedef struct {
    alignas(ALIGNMENT) atomic_size_t published;
    size_t put; // the writer's own; ahead of `published` while it writes
    unsigned char *bytes;
    size_t capacity; // a power of two
    alignas(ALIGNMENT) atomic_size_t taken;
} Ring;

bool ring_init(Ring *ring, Arena *arena, size_t least_capacity);

// For the writer. The reader sees nothing that was put until it is published, and then all of it.
size_t ring_space(const Ring *ring);
void ring_put(Ring *ring, const void *data, size_t size); // size <= ring_space()
void ring_publish(Ring *ring);

// For the reader; size <= ring_waiting().
size_t ring_waiting(const Ring *ring);
void ring_peek(const Ring *ring, void *data, size_t size);
void ring_skip(Ring *ring, size_t size);
void ring_take(Ring *ring, void *data, size_t size); // both of those
