#include "dsp/parts/lookahead.h"

#include "dsp/base/maths.h"

// A peak this near the last renews the hold, so that a steady tone gets a steady gain.
static const double NEAR = 1.01;
static const double NO_CUT = 1e-7;

bool lookahead_init(Lookahead *lookahead, Arena *arena, unsigned length)
{
    const unsigned capacity = next_power_of_two(length + 2);
    const unsigned first = length / 2 + 1;
    const unsigned second = length + 2 - first;
    *lookahead = (Lookahead){
        .length = length,
        .candidates = ARENA_NEW(arena, Candidate, capacity),
        .mask = capacity - 1,
        .averages = {{.values = ARENA_NEW(arena, double, first), .length = first},
                     {.values = ARENA_NEW(arena, double, second), .length = second}},
    };
    return arena->status == ARENA_OK;
}

static double largest_lately(Lookahead *l, double needed)
{
    l->time++;
    if (l->first != l->end && l->time - l->candidates[l->first & l->mask].time > l->length)
        l->first++;
    while (l->first != l->end && l->candidates[(l->end - 1) & l->mask].cut <= needed)
        l->end--;
    if (needed > 0)
        l->candidates[l->end++ & l->mask] = (Candidate){needed, l->time};
    return l->first != l->end ? l->candidates[l->first & l->mask].cut : 0;
}

static double held(Lookahead *l, double needed)
{
    if (needed > 0 && 1 - needed <= NEAR * (1 - l->held))
        l->hold_left = l->hold;
    else if (l->hold_left)
        l->hold_left--;
    else
        l->held = l->held > NO_CUT ? l->held + (needed - l->held) * l->release : 0;
    if (needed > l->held)
        l->held = needed;
    return l->held;
}

// Values are rounded to 2^-32, so the running sum is exact, and comes back to exactly 0.
static double averaged(Average *average, double value)
{
    value = (value + 0x1p20) - 0x1p20;
    average->sum += value - average->values[average->position];
    average->values[average->position] = value;
    average->position = average->position + 1 < average->length ? average->position + 1 : 0;
    return average->sum / average->length;
}

double lookahead_step(Lookahead *lookahead, double needed)
{
    const double cut = held(lookahead, largest_lately(lookahead, needed));
    return averaged(&lookahead->averages[1], averaged(&lookahead->averages[0], cut));
}

bool lookahead_is_idle(const Lookahead *lookahead)
{
    return lookahead->held == 0 && lookahead->averages[0].sum == 0 &&
           lookahead->averages[1].sum == 0;
}
