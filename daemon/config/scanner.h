// What tidy.c, which follows a file's brackets, shares with tidy_values.c, which copies its values.
// After an error that leaves the structure plain, the likeliest meaning is put in its place, so
// that the rest of the file can be checked. A function returns false if the scan cannot go on.
#pragma once

#include <string.h>

#include "daemon/config/tidy.h"

typedef struct {
    char closer;
    unsigned line, settings;
    unsigned commas;
    bool has_spaced_comma;
    const char *tight; // the first two whole numbers with only a comma between them
    unsigned tight_line;
} Bracket;

typedef struct {
    const char *at;
    unsigned line;
    char *out;
    char *token_end;               // in the output; only white space follows it
    char last;                     // the first character of the last token, as it was put out
    Bracket open[MAX_NESTING + 1]; // the file itself, then each bracket
    unsigned depth;
    Report *report;
} Scanner;

static inline void scanner_copy(Scanner *scanner, size_t length)
{
    scanner->out = mempcpy(scanner->out, scanner->at, length);
    scanner->at += length;
}

// libconfig gives a text in a list the line of whatever follows it, so that is moved up.
static inline void scanner_put_after_token(Scanner *scanner, char c)
{
    *scanner->out++ = *scanner->token_end;
    *scanner->token_end++ = c;
}

static inline bool scanner_in_list(const Scanner *scanner)
{
    return scanner->depth && scanner->open[scanner->depth].closer != '}';
}

// Call before an item of a list.
void scanner_need_comma(Scanner *scanner, const char *before);

// A text, a number, a name, or something that has no place in the format.
bool scan_value(Scanner *scanner);
