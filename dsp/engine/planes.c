// A stream's planes are used again once their last reader has run, so that a chain of any length
// works in the same few kilobytes.
#include "dsp/engine/planes.h"

#include "dsp/base/maths.h"

// A module's output, or the chain's input.
typedef struct {
    Wire *wire;
    unsigned last_reader; // the node count, for the chain's output
    unsigned next;        // another producer with the same last reader, counting from 1
} Producer;

typedef struct {
    Arena *arena;
    Producer *producers;  // the chain's input, then each module
    unsigned *first_done; // for each node, a producer that it is the last to read, from 1
    float **idle;
    unsigned idle_count;
} Pool;

static Producer *producer_of(const Pool *pool, Outlet outlet)
{
    return &pool->producers[outlet.module + 1];
}

static void note_reader(const Pool *pool, const Source *source, unsigned reader)
{
    for (unsigned channel = 0; channel < source->format.channels; channel++) {
        Producer *producer = producer_of(pool, source->outlets[channel]);
        producer->last_reader = larger(producer->last_reader, reader);
    }
}

static void find_last_readers(const Pool *pool, const Graph *graph, const Chain *chain)
{
    for (unsigned i = 0; i < graph->node_count; i++) {
        const Module *module = &chain->modules[i];
        // A module that closes a loop takes its input late; in a transition, after all the rest.
        const unsigned reader = module->loop_piece ? graph->node_count : i;
        pool->producers[i + 1].last_reader = larger(pool->producers[i + 1].last_reader, i);
        for (unsigned s = 0; s < module->source_count; s++)
            note_reader(pool, &module->sources[s], reader);
    }
    note_reader(pool, &chain->output, graph->node_count);

    for (unsigned i = 0; i <= graph->node_count; i++) {
        Producer *producer = &pool->producers[i];
        producer->next = pool->first_done[producer->last_reader];
        pool->first_done[producer->last_reader] = i + 1;
    }
}

static bool take_planes(Pool *pool, Wire *wire)
{
    wire->planes = ARENA_NEW(pool->arena, float *, format_planes(wire->format));
    for (unsigned i = 0; wire->planes && i < format_planes(wire->format); i++) {
        if (wire->format.size)
            wire->planes[i] = ARENA_NEW(pool->arena, float, wire->format.size);
        else if (pool->idle_count)
            wire->planes[i] = pool->idle[--pool->idle_count];
        else
            wire->planes[i] = ARENA_NEW(pool->arena, float, PIECE);
    }
    return pool->arena->status == ARENA_OK;
}

static void release_planes(Pool *pool, unsigned reader)
{
    for (unsigned i = pool->first_done[reader]; i; i = pool->producers[i - 1].next) {
        const Wire *wire = pool->producers[i - 1].wire;
        for (unsigned plane = 0; !wire->format.size && plane < format_planes(wire->format); plane++)
            pool->idle[pool->idle_count++] = wire->planes[plane];
    }
}

// Joining and picking channels costs nothing: a source is a list of pointers.
static void connect(const Pool *pool, Wire *wire, const Source *source)
{
    const unsigned parts = format_parts(source->format);
    wire->format = source->format;
    wire->planes = ARENA_NEW(pool->arena, float *, format_planes(source->format));
    for (unsigned i = 0; wire->planes && i < format_planes(source->format); i++) {
        const Outlet outlet = source->outlets[i / parts];
        wire->planes[i] =
            producer_of(pool, outlet)->wire->planes[outlet.channel * parts + i % parts];
    }
}

static bool assign(Pool *pool, Graph *graph, const Chain *chain)
{
    if (!take_planes(pool, &graph->input))
        return false;
    for (unsigned i = 0; i < graph->node_count; i++) {
        if (!take_planes(pool, &graph->nodes[i].block.output))
            return false;
        release_planes(pool, i);
    }
    for (unsigned i = 0; i < graph->node_count; i++) {
        const Module *module = &chain->modules[i];
        Wire *inputs = ARENA_NEW(pool->arena, Wire, module->source_count);
        for (unsigned s = 0; inputs && s < module->source_count; s++)
            connect(pool, &inputs[s], &module->sources[s]);
        graph->nodes[i].block.inputs = inputs;
    }
    connect(pool, &graph->schedule.output, &chain->output);
    return pool->arena->status == ARENA_OK;
}

bool planes_assign(Graph *graph, const Chain *chain, Arena *arena)
{
    size_t plane_count = chain->inputs;
    graph->input.format = (Format){.channels = chain->inputs};
    for (unsigned i = 0; i < graph->node_count; i++) {
        graph->nodes[i].block.output.format = chain->modules[i].out;
        plane_count += format_planes(chain->modules[i].out);
    }

    Arena work = {0};
    Pool pool = {
        .arena = arena,
        .producers = ARENA_NEW(&work, Producer, graph->node_count + 1),
        .first_done = ARENA_NEW(&work, unsigned, graph->node_count + 1),
        .idle = ARENA_NEW(&work, float *, plane_count),
    };
    bool done = work.status == ARENA_OK;
    if (done) {
        pool.producers[0].wire = &graph->input;
        for (unsigned i = 0; i < graph->node_count; i++)
            pool.producers[i + 1].wire = &graph->nodes[i].block.output;
        find_last_readers(&pool, graph, chain);
        done = assign(&pool, graph, chain);
    }
    arena_free(&work);
    return done;
}
