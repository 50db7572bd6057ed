// What the fuzz targets share. scripts/fuzz runs them under libFuzzer, and CI replays their corpus.
#pragma once

#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

#include "daemon/values/setup.h"

#define REQUIRE(condition) \
    ((condition) ? (void)0 \
                 : (fprintf(stderr, "%s:%d: not %s\n", __FILE__, __LINE__, #condition), abort()))

typedef void FuzzTarget(const uint8_t *bytes, size_t size);

FuzzTarget fuzz_osc, fuzz_stream, fuzz_websocket;                       // network.c
FuzzTarget fuzz_pattern, fuzz_config, fuzz_script, fuzz_eq, fuzz_state; // text.c

// Runs the target that WEFT_FUZZ names.
int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size);

// A small chain with each kind of address, playing at its configured values.
typedef struct {
    Config *config;
    Setup setup;
    unsigned commits; // of the store, when it was opened
} Stage;

Stage stage_open(void);

// Plays a little, and saves and loads the values, to see that whatever was taken is sound.
void stage_close(Stage *stage);

// Sends what was committed to the engine, and requires finite output.
void play_briefly(const Setup *setup);

// The path of a file in memory that holds these bytes, until the next call.
const char *file_of(const uint8_t *bytes, size_t size);
