// weftd's command line.
#pragma once

#include <stdbool.h>

#include "daemon/base/exit_status.h"
#include "dsp/base/bounds.h"

typedef struct Options {
    ExitStatus (*command)(const struct Options *options);
    const char *config;
    const char *input, *output, *script;
    const char *state;
    const char *type; // for `weftd modules`
    bool no_state, json;
    double seconds;        // negative if not given
    unsigned rate, period; // 0 if not given
} Options;

// False, with the reason logged, if the command line is wrong.
bool options_parse(Options *options, int argc, char **argv);

ExitStatus command_run(const Options *options);
ExitStatus command_watch_jack(const Options *options);
ExitStatus command_check(const Options *options);
ExitStatus command_render(const Options *options);
ExitStatus command_response(const Options *options);
ExitStatus command_modules(const Options *options);
