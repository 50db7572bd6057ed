// Helps with a name that was not found: offer each name that would do, then ask for the text.
#pragma once

#include <stddef.h>

// Starts as all zeros, but for the word.
typedef struct {
    const char *word;
    char best[72];
    unsigned distance;
    char list[256];
    char text[288];
} Hint;

void hint_offer(Hint *hint, const char *name);
void hint_offer_all(Hint *hint, const char *const *names); // ends with NULL

// `did you mean "high"?` if a name is near, else `use one of: low, high, ...`
const char *hint_text(Hint *hint);
