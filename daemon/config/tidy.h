// Prepares text for libconfig, which refuses some ordinary things and misreads others in silence.
#pragma once

#include "dsp/base/report.h"

enum { MAX_NESTING = 16 };

// Gives the same settings on the same lines, with every number a float, every [ ] a ( ), and no
// comments, trailing commas or odd escapes; free() it. Reports what libconfig would get wrong.
// After such an error the text is good only for finding further ones, or is NULL.
char *tidy(const char *text, Report *report);
