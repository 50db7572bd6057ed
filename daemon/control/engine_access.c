// All of the core's contact with the engine: changes go to it, and meters' readings come back.
#include "daemon/control/control_state.h"
#include "daemon/values/glide.h"

bool control_engine_has_room(const Control *control)
{
    return store_can_flush(control->parts.setup->store);
}

void changes_commit(Control *control)
{
    setup_commit(control->parts.setup, control_clock(control, STEADY_TIME));
}

void changes_send(Control *control, double time)
{
    setup_flush(control->parts.setup, time);
}

double changes_settle(Control *control, bool *all_sent)
{
    const Setup *setup = control->parts.setup;
    const double wait =
        glide_step(setup->glide, control_clock(control, STEADY_TIME), &setup->store->unsent);
    *all_sent = setup_flush(setup, AT_ONCE);
    return *all_sent ? wait : fmin(wait, FULL_RING_RETRY);
}

void control_read_meter(const Control *control, Module *module)
{
    const Engine *engine = control->parts.setup->store->engine;
    if (engine)
        engine_read(engine, module);
}

void control_read_meters(const Control *control)
{
    store_read_meters(control->parts.setup->store);
}
