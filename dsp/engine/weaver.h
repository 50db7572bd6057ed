// What transition.c, which puts the steps of two graphs in order, shares with blends.c, which
// joins their wires.
#pragma once

#include "dsp/engine/transition.h"

// Failures show in the arena.
typedef struct {
    const TransitionPlan *plan;
    Transition *transition;
    Arena *arena;
} Weaver;

static inline void weaver_add_step(const Weaver *weaver, Step step)
{
    Schedule *schedule = &weaver->transition->schedule;
    schedule->steps[schedule->step_count++] = step;
}

// These add the blends that must come before a module's step, and give the wires that it then
// takes.
const Wire *blend_old_inputs(const Weaver *weaver, int module);
void blend_inputs(const Weaver *weaver, Node *node, const Module *module);

// After the step of a kept module: the old graph gets a copy of what it gave.
void blend_back(const Weaver *weaver, const Node *node, int twin);

// After all modules' steps.
void blend_outputs(const Weaver *weaver);
