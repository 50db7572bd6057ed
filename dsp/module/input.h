// The inputs of a module type: `in`, those that it declares, and signals that drive its parameters.
#pragma once

#include <stdbool.h>

// What a module does with one of its inputs. The latency of all but a control counts as its own.
typedef enum {
    INPUT_CONTROL, // follows it, as a delay's time follows an LFO
    INPUT_SOUND,   // passes it on, or adds it to its output
    INPUT_FACTOR,  // multiplies its output by it
    INPUT_KEY,     // listens to it and does not pass it on, as a compressor does its side chain
} InputRole;

// An input besides `in`. The file names its source as it does for `in`, or leaves it out. It has
// any number of channels, and the timing of `in`: a stream, or frames of the same size and hop.
typedef struct {
    const char *name;
    InputRole role;
    bool may_be_complex;
    const char *help;
} Input;
