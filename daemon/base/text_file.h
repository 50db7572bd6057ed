// Reads a text file however it was saved.
#pragma once

#include "dsp/base/report.h"

enum { MAX_TEXT_BYTES = 4 << 20 };

// Takes UTF-8, UTF-16 with a byte-order mark, or Windows-1252. Gives UTF-8 with no mark, with \n
// ending every line and plain spaces for no-break ones; free() it. NULL after an error.
char *text_file_read(const char *path, Report *report);
char *text_decode(const char *bytes, size_t size, Report *report);
