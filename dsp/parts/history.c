#include "dsp/parts/history.h"

#include <string.h>

#include "dsp/base/bounds.h"
#include "dsp/base/maths.h"

bool history_init(History *history, Arena *arena, unsigned planes, unsigned depth, unsigned reach,
                  unsigned width)
{
    const unsigned capacity = next_power_of_two(larger(depth, reach));
    if (width == 1) // so that whole periods are written at aligned addresses
        reach = smaller((unsigned)round_up(reach, ALIGNMENT / sizeof(float)), capacity);
    *history = (History){.plane_size = ((size_t)capacity + reach) * width,
                         .mask = capacity - 1,
                         .reach = reach,
                         .width = width};
    history->samples = ARENA_NEW(arena, float, planes * history->plane_size);
    return history->samples != NULL;
}

static size_t ring_size(const History *history)
{
    return ((size_t)history->mask + 1) * history->width;
}

void history_write(History *history, unsigned plane, uint32_t row, const float *in, unsigned rows)
{
    const size_t width = history->width;
    while (rows) {
        const unsigned left = history->mask + 1 - (row & history->mask);
        const unsigned part = smaller(rows, left);
        float *to = history_row(history, plane, row);
        memcpy(to, in, part * width * sizeof(float));

        const unsigned once = left > history->reach ? left - history->reach : 0;
        if (part > once)
            memcpy(to + once * width - ring_size(history), in + once * width,
                   (part - once) * width * sizeof(float));
        row += part;
        in += part * width;
        rows -= part;
    }
}

void history_set(History *history, unsigned plane, uint32_t row, unsigned column, float value)
{
    float *to = history_row(history, plane, row) + column;
    *to = value;
    if (history->mask - (row & history->mask) < history->reach)
        *(to - ring_size(history)) = value;
}

void history_fill(History *history, unsigned plane, float value)
{
    for (size_t i = 0; i < history->plane_size; i++)
        history->samples[plane * history->plane_size + i] = value;
}
