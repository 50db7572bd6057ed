// What a module type provides, and what the chain knows about one module.
#pragma once

#include "dsp/base/arena.h"
#include "dsp/base/bounds.h"
#include "dsp/base/report.h"
#include "dsp/module/param.h"
#include "dsp/module/ramp.h"
#include "dsp/module/response.h"

enum { CHAIN_INPUT = -1 }; // in place of a module's index

// "tone" or "tone.2", as the file says it.
typedef struct {
    int module;
    unsigned channel; // from 1; 0 for all
} Reference;

// One channel of one output.
typedef struct {
    int module;
    unsigned channel; // from 0
} Outlet;

// What is connected to one input of a module, or to the chain's output.
typedef struct {
    const char *name; // of the setting: "in", "output", a declared input or a parameter
    InputRole role;
    bool given; // in the file, not by default
    unsigned line;
    const Param *drives;   // NULL unless it is a signal that drives a parameter
    const Input *declared; // NULL unless it is one of the type's `inputs`
    Reference *references;
    unsigned reference_count;
    Format format;
    Outlet *outlets; // for each channel
} Source;

typedef struct {
    unsigned least, most; // samples
} Latency;

// The parameters of every module.
enum { BYPASS, SMOOTHING, COMMON_COUNT };
extern const Param common_params[COMMON_COUNT];

// A module's traits: what the judge of a change must know beside its response.
enum {
    INEXACT = 1 << 0,          // the response gives the level roughly, and not the phase
    ROUTES_DIFFER = 1 << 1,    // each route has a response of its own
    SLIDES = 1 << 2,           // a new shift is reached by sliding over other frequencies
    LEVEL_IS_CEILING = 1 << 3, // its level bounds the output, and does not multiply it
    FADES_AS_ONE = 1 << 4,     // levels that change with the shape are part of its crossfade
};

typedef struct ModuleType ModuleType;

typedef struct {
    const ModuleType *type;
    const char *name;
    unsigned index, line;
    double rate;
    unsigned chain_inputs;
    Value *values; // in the order of type->params
    Value common[COMMON_COUNT];
    Source *sources; // `in`, the signals that drive parameters, then the declared inputs given
    unsigned source_count;
    Format in; // no channels, for a generator

    // plan() changes those of these that it needs to.
    Format out;           // starts as `in`
    unsigned channels;    // that an EACH parameter serves; starts as the input's
    unsigned elements;    // if not 0, an EACH parameter has this many numbers instead
    unsigned latency;     // samples
    size_t tuning_size;   // bytes
    unsigned level_count; // see tune(): none, one for all routes, or one for each
    unsigned traits;
    unsigned loop_piece; // set by plan_loop()

    const void *measured; // what measure() gave

    // The chain's own notes.
    Latency *paths; // to each output channel
    bool broken, is_used;
    bool is_driver; // it feeds an input other than `in`, so it is no default for `in` or `output`
} Module;

// The input that a type accepts: one or both of each pair. 0 makes it a generator.
enum {
    TAKES_REAL = 1,
    TAKES_COMPLEX = 2,
    TAKES_STREAM = 4,
    TAKES_FRAMES = 8,
    TAKES_ANYTHING = 15,
};

const char *takes_text(unsigned takes); // "a real stream" and so on

// Which input channels reach an output channel, for JACK's latencies.
typedef enum {
    CHANNELS_ALONGSIDE, // its own, counting round again if there are more outputs; all, if fewer
    CHANNELS_PAIRED,    // two neighbours become one, or one becomes two
    CHANNELS_MIXED,
} ChannelFlow;

typedef enum { RAMPING, CROSSFADING } Retuned;

// Any function but process() may be NULL.
struct ModuleType {
    const char *name;
    const char *help;
    const char *example; // the inside of a `modules` list that works on a stereo input
    const Param *params;
    unsigned param_count;
    unsigned takes;      // by `in`
    const Input *inputs; // besides `in`
    unsigned input_count;
    ChannelFlow flow;
    bool only_measures; // so it is of use though nothing listens to it
    bool lingers;       // what its old values did takes a while to leave it
    bool protects;      // so no wildcard reaches its bypass

    // On the control thread.

    // Checks the settings against the input, and fills in the module's output, latency and
    // tuning size. EACH values are not yet spread over the channels. Signals have no format yet.
    bool (*plan)(Module *module, Report *report);
    // Called first if `in` names a module below. To close that loop, sets `in` and `loop_piece`.
    bool (*plan_loop)(Module *module);
    // After plan(): works out what respond() must know of the module's files, which may be gone by
    // then. NULL if the arena failed.
    const void *(*measure)(const Module *module, Arena *arena);
    // Makes the state, which keeps no pointer into `module`. NULL if the arena failed.
    void *(*create)(const Module *module, Arena *arena);
    // Turns the live values into a tuning of tuning_size plain bytes; the same values give the
    // same bytes. It begins with level_count doubles, the *levels*: linear factors that ramp. The
    // rest is the *shape*. The levels of one tuning may be played with the shape of another.
    // Costly maths belongs here.
    void (*tune)(const Module *module, void *tuning);
    // Multiplies each gain by what the tuning's shape does to that tone on one route, latency
    // included. It reads no live value and no Setting. Without it, any change of shape is taken
    // to make some frequencies louder and others quieter.
    void (*respond)(const Module *module, const void *tuning, unsigned route, const Tone *tones,
                    double complex *gains, unsigned count);
    // For a filter: writes up to `room` frequencies at which its response has a peak, a notch or an
    // edge, since a grid could miss those. Returns how many. The panel draws the response of a type
    // that has this, so it needs tune() and respond() too.
    unsigned (*landmarks)(const Module *module, const void *tuning, double *turns, unsigned room);
    // For a module that moves tones to other frequencies: how far up, as a share of the sample
    // rate.
    double (*shift)(const Module *module, const void *tuning);
    // How long sound stays in it at its present values. Without this, for its latency.
    Stay (*stay)(const Module *module);
    // Copies measurements to the READ_ONLY values while the audio thread runs: use atomics.
    void (*read)(const void *state, Module *module);

    // On the audio thread: no allocation, lock, system call or unbounded loop.

    // Takes a tuning, which may equal the last. After CROSSFADING, blocks carry `fade` until
    // `span` ends, and no further tuning comes before then.
    Retuned (*retune)(void *state, const void *tuning, Span span);
    void (*process)(void *state, const Block *block);
    // In a loop, process() may not read the input; it comes here once the loop has run.
    void (*absorb)(void *state, const Block *block);
    // Before its first block, for a module that replaces one with the same † settings: takes over
    // what is not sound, such as an oscillator's phase.
    void (*resume)(void *state, const void *old_state);
};

// The respond() of a type whose shape only delays the sound by its latency.
void respond_as_wire(const Module *module, const void *tuning, unsigned route, const Tone *tones,
                     double complex *gains, unsigned count);

// Where a declared input is among the module's sources and a block's inputs. 0, which is `in`, if
// the file does not give it.
unsigned module_input_index(const Module *module, const Input *input);

Stay module_stay(const Module *module);

// Route r has level r % level_count. A generator has a route for each level or output channel.
unsigned module_route_count(const Module *module);
Route module_route(const Module *module, unsigned index);

// Does respond() give its level? Not for a filter that a signal steers.
bool module_has_response(const Module *module);

// Does its gain differ from one frequency to another?
static inline bool module_is_filter(const Module *module)
{
    return module->type->landmarks || module->type->measure;
}

// Does respond() give both its level and its phase?
bool module_is_exact(const Module *module);

// In the settings of a module of this type: the one that has this purpose, or NULL.
const Setting *setting_for(const ModuleType *type, const Setting *group, Purpose purpose);

// The module's value that has this purpose, or NULL.
const Value *module_value_for(const Module *module, Purpose purpose);

// Have they the same type, the same † settings, files with the same contents, and inputs of the
// same formats? Then either can take the other's tuning and state.
bool module_same_structure(const Module *a, const Module *b);

// Is one of its sources part of its sound, and not a signal that only steers it?
static inline bool source_is_heard(const Module *module, const Source *source)
{
    return source == module->sources || source->role == INPUT_SOUND || source->role == INPUT_FACTOR;
}

static inline bool module_is_bypassed(const Module *module)
{
    return is_on(&module->common[BYPASS]);
}

// The line to blame for a value: its own, or the module's if the file does not give it.
static inline unsigned line_of(const Module *module, const Value *value)
{
    return value->given ? value->given->line : module->line;
}

// Gives a value a default that depends on other things.
static inline void default_to(Value *value, double number)
{
    if (!value->given)
        value->numbers[0] = number;
}
