// All of the core's contact with the engine: changes go to it, and meters' readings come back.
#include "daemon/control/control_state.h"

bool control_engine_has_room(const Control *control)
{
    return setup_has_room(control->parts.setup);
}

void control_commit_changes(Control *control)
{
    setup_commit(control->parts.setup, control_clock(control, STEADY_TIME));
}

// The audio thread may take a change as late as a timed bundle that is ahead of it in the ring.
static Flush flush_changes(Control *control, double time)
{
    const Playing *playing = control->parts.setup->playing;
    if (playing->unsent.count && playing->changer && !control->parts.is_offline)
        changer_set_lateness(playing->changer, timing_lead(control_playback(control)));
    return setup_flush(control->parts.setup, time);
}

void control_send_changes(Control *control, double time)
{
    flush_changes(control, time);
}

double control_settle_changes(Control *control, bool *all_sent)
{
    const Setup *setup = control->parts.setup;
    const double step = setup_step_glide(setup, control_clock(control, STEADY_TIME));
    const Flush flush = flush_changes(control, AT_ONCE);
    *all_sent = flush.is_done;
    return fmin(step, flush.is_done ? flush.wait : FULL_RING_RETRY);
}

void control_read_meter(const Control *control, Module *module)
{
    const Engine *engine = setup_engine(control->parts.setup);
    if (engine)
        engine_read(engine, module);
}

void control_read_meters(const Control *control)
{
    setup_read_meters(control->parts.setup);
}
