// Runs a graph.
#include "dsp/engine/graph.h"

#include "dsp/base/maths.h"

unsigned graph_piece(const Graph *graph, uint64_t now, unsigned count)
{
    count = smaller(count, PIECE);
    for (unsigned i = 0; i < graph->hop_count; i++)
        count = smaller(count, graph->hops[i] - (unsigned)(now % graph->hops[i]));
    return count;
}

static void lap(const Graph *graph, int node)
{
    if (graph->watch.lap)
        graph->watch.lap(graph->watch.context, node);
}

static void run_stretch(const Graph *graph, const Stretch *stretch, uint64_t now, unsigned count)
{
    for (unsigned offset = 0; offset < count; offset += stretch->piece) {
        const unsigned part = smaller(stretch->piece, count - offset);
        for (unsigned i = stretch->first; i < stretch->end; i++) {
            node_run(&graph->nodes[i], now + offset, offset, part);
            lap(graph, (int)i);
        }
        for (unsigned i = stretch->first; stretch->is_loop && i < stretch->end; i++) {
            if (graph->nodes[i].loop_piece) {
                node_absorb(&graph->nodes[i], now + offset, offset, part);
                lap(graph, (int)i);
            }
        }
    }
}

void graph_run(Graph *graph, uint64_t now, unsigned count)
{
    lap(graph, -1);
    for (unsigned i = 0; i < graph->stretch_count; i++)
        run_stretch(graph, &graph->stretches[i], now, count);
}
