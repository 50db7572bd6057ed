// The recent past of some planes, in rings that can be read without minding the wrap.
//
// A row is one sample, or one frame of `width` values. Rows are numbered by the caller, and the
// numbers wrap freely. The last `reach` rows of a ring are kept a second time in front of its
// first, so that from any row that many lie next to each other going back.
#pragma once

#include <stdint.h>

#include "dsp/base/arena.h"

typedef struct {
    float *samples;
    size_t plane_size; // floats
    uint32_t mask;
    unsigned reach, width;
} History;

// Remembers at least `depth` rows, all zeros at first.
bool history_init(History *history, Arena *arena, unsigned planes, unsigned depth, unsigned reach,
                  unsigned width);

void history_write(History *history, unsigned plane, uint32_t row, const float *in, unsigned rows);
void history_set(History *history, unsigned plane, uint32_t row, unsigned column, float value);

// Sets all of a plane's past.
void history_fill(History *history, unsigned plane, float value);

static inline float *history_row(const History *history, unsigned plane, uint32_t row)
{
    return history->samples + plane * history->plane_size +
           ((size_t)history->reach + (row & history->mask)) * history->width;
}

// `rows` rows in a line, from `row` on; at most `reach` of them.
static inline const float *history_run(const History *history, unsigned plane, uint32_t row,
                                       unsigned rows)
{
    return history_row(history, plane, row + rows - 1) - (size_t)(rows - 1) * history->width;
}
