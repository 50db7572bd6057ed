// Collects what is wrong with a file, so that all of it can be told at once.
#pragma once

#include <stdbool.h>

#include "dsp/base/arena.h"
#include "dsp/base/bounds.h"

enum { MAX_REMARKS = 50, MAX_REMARK = 500 };

typedef struct {
    unsigned line; // 0: the file as a whole
    bool is_error;
    char text[MAX_REMARK];
} Remark;

// Starts as all zeros. It never allocates, so it can report that memory has run out.
typedef struct {
    Remark remarks[MAX_REMARKS]; // in order of line
    unsigned count;
    unsigned left_out;
    unsigned errors;
    bool no_memory; // so the file itself may be sound
    const char *module;
} Report;

// Puts `module "name": ` before the remarks that follow; NULL ends that.
void report_about(Report *report, const char *module);

// Say what is wrong, then how to mend it. Returns false, for `return report_error(...)`.
PRINTF_LIKE(3, 4) bool report_error(Report *report, unsigned line, const char *format, ...);
PRINTF_LIKE(3, 4) void report_warning(Report *report, unsigned line, const char *format, ...);
bool report_no_memory(Report *report);

// Why an arena that holds part of a graph has failed.
bool report_arena(Report *report, unsigned line, const Arena *arena);
