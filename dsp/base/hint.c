#include "dsp/base/hint.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>

#include "dsp/base/maths.h"

enum { LONGEST = 32 }; // letters compared

static bool same(char a, char b)
{
    return tolower((unsigned char)a) == tolower((unsigned char)b);
}

// Letters added, dropped, changed or swapped.
static unsigned slips_between(const char *a, const char *b)
{
    const unsigned rows = (unsigned)strnlen(a, LONGEST);
    const unsigned columns = (unsigned)strnlen(b, LONGEST);
    unsigned slips[LONGEST + 1][LONGEST + 1];
    for (unsigned i = 0; i <= rows; i++) {
        for (unsigned j = 0; j <= columns; j++) {
            unsigned best = i + j;
            if (i && j)
                best = smaller(smaller(slips[i - 1][j], slips[i][j - 1]) + 1,
                               slips[i - 1][j - 1] + !same(a[i - 1], b[j - 1]));
            if (i > 1 && j > 1 && same(a[i - 1], b[j - 2]) && same(a[i - 2], b[j - 1]))
                best = smaller(best, slips[i - 2][j - 2] + 1);
            slips[i][j] = best;
        }
    }
    return slips[rows][columns];
}

// "frequency" for "freq", or "interp" for "interpolation".
static bool one_begins_the_other(const char *a, const char *b)
{
    const size_t shared = smaller((unsigned)strnlen(a, LONGEST), (unsigned)strnlen(b, LONGEST));
    return shared >= 3 && strncasecmp(a, b, shared) == 0;
}

void hint_offer(Hint *hint, const char *name)
{
    const unsigned slips = slips_between(hint->word, name);
    const bool near =
        slips <= (strnlen(hint->word, LONGEST) + 1) / 3 || one_begins_the_other(hint->word, name);
    if (near && (!hint->best[0] || slips < hint->distance)) {
        snprintf(hint->best, sizeof hint->best, "%s", name);
        hint->distance = slips;
    }

    const size_t used = strlen(hint->list);
    const size_t room = sizeof hint->list - used;
    if (used && hint->list[used - 1] == '.')
        return;
    snprintf(hint->list + used, room, "%s%s", used ? ", " : "",
             strlen(name) + 8 < room ? name : "...");
}

void hint_offer_all(Hint *hint, const char *const *names)
{
    while (*names)
        hint_offer(hint, *names++);
}

const char *hint_text(Hint *hint)
{
    if (hint->best[0])
        snprintf(hint->text, sizeof hint->text, "did you mean \"%s\"?", hint->best);
    else if (hint->list[0])
        snprintf(hint->text, sizeof hint->text, "use one of: %s", hint->list);
    else
        snprintf(hint->text, sizeof hint->text, "there are none");
    return hint->text;
}
