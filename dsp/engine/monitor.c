#include "dsp/engine/monitor.h"

#include "dsp/base/maths.h"

enum { KEPT_SAMPLES = 16384 }; // a twelfth of a second at 192 kHz

bool monitor_init(Monitor *monitor, const Graph *graph, Arena *arena)
{
    monitor->graph = graph;
    monitor->peak_count =
        graph->input.format.channels + graph->node_count + graph->output.format.channels;
    monitor->peaks = ARENA_NEW(arena, _Atomic float, monitor->peak_count);
    monitor->heard = smaller(graph->output.format.channels, MOST_HEARD);
    return ring_init(&monitor->sound, arena, sizeof(float) * KEPT_SAMPLES * monitor->heard);
}

// If the control thread takes the peak between the load and the store, it sees it twice: no harm.
static void note(Monitor *monitor, unsigned index, const float *samples, unsigned count)
{
    Level level = {.peak = atomic_load_explicit(&monitor->peaks[index], memory_order_relaxed)};
    kernels->measure(&level, samples, count);
    atomic_store_explicit(&monitor->peaks[index], level.peak, memory_order_relaxed);
}

static void note_node(void *context, int node)
{
    Monitor *monitor = context;
    if (node < 0 || monitor->graph->nodes[node].block.output.format.size)
        return;
    const Block *block = &monitor->graph->nodes[node].block;
    for (unsigned plane = 0; plane < block_out_planes(block); plane++)
        note(monitor, monitor->graph->input.format.channels + (unsigned)node,
             block_out(block, plane), block->count);
}

void monitor_begin(Monitor *monitor, Graph *graph)
{
    if (monitor->is_on == atomic_load_explicit(&monitor->is_wanted, memory_order_relaxed))
        return;
    monitor->is_on = !monitor->is_on;
    graph->watch = (Stopwatch){monitor->is_on ? note_node : NULL, monitor};
}

void monitor_inputs(Monitor *monitor, unsigned count)
{
    for (unsigned i = 0; i < monitor->graph->input.format.channels; i++)
        note(monitor, i, monitor->graph->input.planes[i], count);
}

void monitor_outputs(Monitor *monitor, float *const *out, unsigned offset, unsigned count)
{
    const unsigned outputs = monitor->graph->output.format.channels;
    for (unsigned i = 0; i < outputs; i++)
        note(monitor, monitor->peak_count - outputs + i, out[i] + offset, count);
    if (!count ||
        ring_space(&monitor->sound) < sizeof count + sizeof(float) * count * monitor->heard)
        return;
    ring_put(&monitor->sound, &count, sizeof count);
    for (unsigned i = 0; i < monitor->heard; i++)
        ring_put(&monitor->sound, out[i] + offset, sizeof(float) * count);
    ring_publish(&monitor->sound);
}

float monitor_take_peak(Monitor *monitor, unsigned index)
{
    return atomic_exchange_explicit(&monitor->peaks[index], 0, memory_order_relaxed);
}

unsigned monitor_take_sound(Monitor *monitor, float samples[MOST_HEARD][PIECE])
{
    unsigned count = 0;
    if (ring_waiting(&monitor->sound))
        ring_take(&monitor->sound, &count, sizeof count);
    for (unsigned i = 0; count && i < monitor->heard; i++)
        ring_take(&monitor->sound, samples[i], sizeof(float) * count);
    return count;
}
