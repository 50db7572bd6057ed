#include "dsp/engine/monitor.h"

#include "dsp/base/maths.h"

enum { KEPT_SAMPLES = 16384 }; // a twelfth of a second at 192 kHz

void monitor_init(Monitor *monitor, const Chain *chain, Arena *arena)
{
    monitor->inputs = chain->inputs;
    monitor->modules = chain->module_count;
    monitor->outputs = chain->output.format.channels;
    const unsigned count = monitor->inputs + monitor->modules + monitor->outputs;
    monitor->peaks = ARENA_NEW(arena, _Atomic float, count);
    monitor->taken = ARENA_NEW(arena, float, count);
    monitor->heard = smaller(monitor->outputs, MOST_HEARD);
    ring_init(&monitor->sound, arena, sizeof(float) * KEPT_SAMPLES * monitor->heard);
}

// Some of a monitor's levels.
typedef struct {
    float *taken;
    unsigned count;
} Levels;

// `places` leads from each port of the old chain to `levels`, and `old_places` to `old`, if the
// port does not have its own number there.
static void inherit_ports(Levels levels, Levels old, unsigned ports, const unsigned *places,
                          const unsigned *old_places)
{
    for (unsigned i = 0; i < ports; i++) {
        const unsigned from = old_places ? old_places[i] : i;
        if (places[i] < levels.count && from < old.count)
            levels.taken[places[i]] = old.taken[from];
    }
}

// If the plan abandons a transition, `old` has the levels in the order of that one's new chain.
void monitor_inherit(Monitor *monitor, const Monitor *old, const TransitionPlan *plan)
{
    const Transition *abandoned = plan->abandoned;
    float *modules = monitor->taken + monitor->inputs;
    float *old_modules = old->taken + old->inputs;
    monitor->is_wanted = old->is_wanted;
    inherit_ports((Levels){monitor->taken, monitor->inputs}, (Levels){old->taken, old->inputs},
                  plan->old_chain->inputs, plan->map->inputs,
                  abandoned ? abandoned->map.inputs : NULL);
    for (unsigned i = 0; i < monitor->modules; i++) {
        const int twin = plan->matches[i].twin;
        const int from = abandoned && twin != NO_MODULE ? abandoned->successors[twin] : twin;
        modules[i] = from == NO_MODULE ? 0 : old_modules[from];
    }
    inherit_ports((Levels){modules + monitor->modules, monitor->outputs},
                  (Levels){old_modules + old->modules, old->outputs},
                  plan->old_chain->output.format.channels, plan->map->outputs,
                  abandoned ? abandoned->map.outputs : NULL);
}

// If the control thread takes the peak between the load and the store, it sees it twice: no harm.
static void note(Monitor *monitor, unsigned index, const float *samples, unsigned count)
{
    Level level = {.peak = atomic_load_explicit(&monitor->peaks[index], memory_order_relaxed)};
    kernels->measure(&level, samples, count);
    atomic_store_explicit(&monitor->peaks[index], level.peak, memory_order_relaxed);
}

static void note_step(void *context, const Step *step)
{
    Monitor *monitor = context;
    if (!step || step->kind != STEP_RUN || step->node->block.output.format.size)
        return;
    const Block *block = &step->node->block;
    for (unsigned plane = 0; plane < block_out_planes(block); plane++)
        note(monitor, monitor->inputs + (unsigned)step->module, block_out(block, plane),
             block->count);
}

void monitor_begin(Monitor *monitor, Observer *observer)
{
    if (monitor->is_on == atomic_load_explicit(&monitor->is_wanted, memory_order_relaxed))
        return;
    monitor->is_on = !monitor->is_on;
    *observer = (Observer){monitor->is_on ? note_step : NULL, monitor};
}

void monitor_inputs(Monitor *monitor, const Wire *input, unsigned count)
{
    for (unsigned i = 0; i < monitor->inputs; i++)
        note(monitor, i, input->planes[i], count);
}

void monitor_outputs(Monitor *monitor, float *const *out, unsigned offset, unsigned count)
{
    for (unsigned i = 0; i < monitor->outputs; i++)
        note(monitor, monitor->inputs + monitor->modules + i, out[i] + offset, count);
    atomic_store_explicit(&monitor->has_measured, true, memory_order_release);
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
    if (atomic_load_explicit(&monitor->has_measured, memory_order_acquire))
        monitor->taken[index] =
            atomic_exchange_explicit(&monitor->peaks[index], 0, memory_order_relaxed);
    return monitor->taken[index];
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
