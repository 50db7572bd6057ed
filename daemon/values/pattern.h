// OSC address patterns, one path segment at a time.
//
// liblo's matcher lets * cross slashes, and takes exponential time on some patterns.
#pragma once

#include <stdbool.h>

bool is_pattern(const char *segment);

// Takes time in proportion to the two lengths multiplied, at worst. `name` has at most 63
// characters. A pattern with an unclosed bracket matches nothing.
bool pattern_matches(const char *pattern, const char *name);
