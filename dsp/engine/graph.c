// Runs a graph.
#include "dsp/engine/graph.h"

#include "dsp/design/maths.h"

unsigned graph_piece(const Graph *graph, uint64_t now, unsigned count)
{
    count = smaller(count, PIECE);
    for (unsigned i = 0; i < graph->hop_count; i++)
        count = smaller(count, graph->hops[i] - (unsigned)(now % graph->hops[i]));
    return count;
}

static void run_stretch(Node *nodes, const Stretch *stretch, uint64_t now, unsigned count)
{
    for (unsigned offset = 0; offset < count; offset += stretch->piece) {
        const unsigned part = smaller(stretch->piece, count - offset);
        for (unsigned i = stretch->first; i < stretch->end; i++)
            node_run(&nodes[i], now + offset, offset, part);
        for (unsigned i = stretch->first; i < stretch->end; i++)
            if (nodes[i].loop_piece)
                node_absorb(&nodes[i], now + offset, offset, part);
    }
}

void graph_run(Graph *graph, uint64_t now, unsigned count)
{
    for (unsigned i = 0; i < graph->stretch_count; i++)
        run_stretch(graph->nodes, &graph->stretches[i], now, count);
}
