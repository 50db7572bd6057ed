// Follows every way of matching at once: bit n of a set means that the pattern so far can match the
// name's first n characters.
#include "daemon/values/pattern.h"

#include <stdint.h>
#include <string.h>

bool is_pattern(const char *segment)
{
    return strpbrk(segment, "*?[{") != NULL;
}

// `set` to `end` is what stands between [ and ].
static bool set_has(const char *set, const char *end, char c)
{
    const bool negated = *set == '!';
    bool found = false;
    for (set += negated; set < end; set++) {
        const bool is_range = set + 2 < end && set[1] == '-';
        found |= is_range ? set[0] <= c && c <= set[2] : set[0] == c;
        set += is_range ? 2 : 0;
    }
    return found != negated;
}

static uint64_t after_word(uint64_t reached, const char *name, const char *word, size_t length)
{
    uint64_t next = 0;
    for (; reached; reached &= reached - 1) {
        const size_t used = (size_t)__builtin_ctzll(reached);
        if (strncmp(name + used, word, length) == 0)
            next |= (uint64_t)1 << (used + length);
    }
    return next;
}

static uint64_t after_set(uint64_t reached, const char *name, const char *set, const char *end)
{
    uint64_t next = 0;
    for (; reached; reached &= reached - 1) {
        const int used = __builtin_ctzll(reached);
        if (name[used] && set_has(set, end, name[used]))
            next |= (uint64_t)2 << used;
    }
    return next;
}

static uint64_t after_words(uint64_t reached, const char *name, const char *words, const char *end)
{
    uint64_t next = 0;
    while (words <= end) {
        const size_t length = strcspn(words, ",}");
        next |= after_word(reached, name, words, length);
        words += length + 1;
    }
    return next;
}

bool pattern_matches(const char *pattern, const char *name)
{
    const uint64_t all_used = (uint64_t)1 << strlen(name);
    const uint64_t possible = all_used | (all_used - 1);
    uint64_t reached = 1;
    for (; *pattern && reached; pattern++) {
        if (*pattern == '[' || *pattern == '{') {
            const char *end = strchr(pattern, *pattern == '[' ? ']' : '}');
            if (!end)
                return false;
            reached = (*pattern == '[' ? after_set : after_words)(reached, name, pattern + 1, end);
            pattern = end;
        } else if (*pattern == '*') {
            reached = (reached | -reached) & possible; // the shortest, and all longer
        } else if (*pattern == '?') {
            reached = reached << 1 & possible;
        } else {
            reached = after_word(reached, name, pattern, 1);
        }
    }
    return reached & all_used;
}
