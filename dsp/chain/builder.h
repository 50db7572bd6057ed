// The steps of chain_create(), in the order that it takes them. Each reports what it finds
// wrong, and returns false if later steps cannot rely on it.
#pragma once

#include "dsp/chain/chain.h"

typedef struct {
    Chain *chain;
    const TypeList *types;
    Arena *arena;
    Report *report;
} Builder;

// values.c: a module's settings, in the shape that the file gives them.
bool values_read(Builder *builder, Module *module, const Setting *group);

// routing.c: which modules a source names.
bool source_read(Builder *builder, Source *source, const Setting *given);
void sources_default(Builder *builder);

// wires.c: what a source then carries, and whether that suits its user.
bool wire_input(Builder *builder, Module *module);
bool wire_declared_inputs(Builder *builder, Module *module);
bool wire_signals(Builder *builder, Module *module);
void wire_loop(Builder *builder, Module *module);
void wire_output(Builder *builder);

// fitting.c: values held to their ranges before the module's plan(), and to its channels after.
bool values_clip(Builder *builder, Module *module);
bool values_fit(Builder *builder, Module *module, const Setting *group);

// latency.c
void latency_trace(Builder *builder);
