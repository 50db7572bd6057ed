// Messages for people, on standard error. Not for the audio thread.
#pragma once

#include "dsp/base/report.h"

// Copies text so that it cannot break a line or drive a terminal: control characters and bytes
// that are not UTF-8 become \xNN.
void escape_text(char *out, size_t size, const char *text);

// One line each, after the program's name; in the journal, with a priority instead.
PRINTF_LIKE(1, 2) void log_info(const char *format, ...);
PRINTF_LIKE(1, 2) void log_warning(const char *format, ...);
PRINTF_LIKE(1, 2) void log_error(const char *format, ...);

// `path:line: text`
void remark_text(char *out, size_t size, const Remark *remark, const char *path);

// Each remark. Empties the report, and returns whether it had no errors.
bool log_report(Report *report, const char *path);
