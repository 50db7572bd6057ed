// A script: one timed change a line, as `seconds address values...`.
#pragma once

#include "daemon/base/message.h"
#include "dsp/base/arena.h"
#include "dsp/base/report.h"

typedef struct {
    Message *messages; // in order of time, then of line
    unsigned *lines;
    unsigned count;
    Arena arena;
} Script;

// Each message's time is in seconds from the start. Free the script even if this fails.
MUST_USE bool script_load(Script *script, const char *path, Report *report);
void script_free(Script *script);

// A word of a script or command line as a value. NULL, or what is wrong with it.
const char *word_to_arg(const char *word, Arg *arg);
