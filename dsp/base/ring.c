#include "dsp/base/ring.h"

#include <string.h>

bool ring_init(Ring *ring, Arena *arena, size_t least_capacity)
{
    ring->capacity = 1;
    while (ring->capacity < least_capacity)
        ring->capacity *= 2;
    ring->bytes = ARENA_NEW(arena, unsigned char, ring->capacity);
    ring->put = 0;
    atomic_init(&ring->published, 0);
    atomic_init(&ring->taken, 0);
    return ring->bytes != NULL;
}

static size_t before_wrap(const Ring *ring, size_t start, size_t size)
{
    return size < ring->capacity - start ? size : ring->capacity - start;
}

size_t ring_space(const Ring *ring)
{
    return ring->capacity - (ring->put - atomic_load_explicit(&ring->taken, memory_order_acquire));
}

void ring_put(Ring *ring, const void *data, size_t size)
{
    const size_t start = ring->put & (ring->capacity - 1);
    const size_t first = before_wrap(ring, start, size);
    memcpy(ring->bytes + start, data, first);
    memcpy(ring->bytes, (const unsigned char *)data + first, size - first);
    ring->put += size;
}

void ring_publish(Ring *ring)
{
    atomic_store_explicit(&ring->published, ring->put, memory_order_release);
}

static size_t taken_so_far(const Ring *ring)
{
    return atomic_load_explicit(&ring->taken, memory_order_relaxed); // only the reader writes it
}

size_t ring_waiting(const Ring *ring)
{
    return atomic_load_explicit(&ring->published, memory_order_acquire) - taken_so_far(ring);
}

void ring_peek(const Ring *ring, void *data, size_t size)
{
    const size_t start = taken_so_far(ring) & (ring->capacity - 1);
    const size_t first = before_wrap(ring, start, size);
    memcpy(data, ring->bytes + start, first);
    memcpy((unsigned char *)data + first, ring->bytes, size - first);
}

void ring_skip(Ring *ring, size_t size)
{
    atomic_store_explicit(&ring->taken, taken_so_far(ring) + size, memory_order_release);
}

void ring_take(Ring *ring, void *data, size_t size)
{
    ring_peek(ring, data, size);
    ring_skip(ring, size);
}
