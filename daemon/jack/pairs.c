#include "daemon/jack/pairs.h"

#include <stdlib.h>
#include <string.h>

bool pair_is(const PortPair *pair, const char *from, const char *to)
{
    return strcmp(pair->from, from) == 0 && strcmp(pair->to, to) == 0;
}

bool pair_init(PortPair *pair, const char *from, const char *to)
{
    *pair = (PortPair){strdup(from), strdup(to)};
    if (pair->from && pair->to)
        return true;
    pair_free(pair);
    return false;
}

void pair_free(const PortPair *pair)
{
    free(pair->from);
    free(pair->to);
}

bool pairs_have(const PairList *list, const char *from, const char *to)
{
    for (unsigned i = 0; i < list->count; i++)
        if (pair_is(&list->pairs[i], from, to))
            return true;
    return false;
}

bool pairs_add(PairList *list, const char *from, const char *to)
{
    if (pairs_have(list, from, to))
        return true;
    PortPair *pairs = reallocarray(list->pairs, list->count + 1, sizeof *pairs);
    if (!pairs)
        return false;
    list->pairs = pairs;
    const bool added = pair_init(&pairs[list->count], from, to);
    list->count += added;
    return added;
}

void pairs_remove(PairList *list, unsigned index)
{
    PortPair *pair = &list->pairs[index];
    pair_free(pair);
    memmove(pair, pair + 1, (--list->count - index) * sizeof *pair);
}

void pairs_clear(PairList *list)
{
    for (unsigned i = 0; i < list->count; i++)
        pair_free(&list->pairs[i]);
    free(list->pairs);
    *list = (PairList){0};
}

static bool add_all(PairList *list, const PairList *more)
{
    for (unsigned i = 0; i < more->count; i++)
        if (!pairs_add(list, more->pairs[i].from, more->pairs[i].to))
            return false;
    return true;
}

HandCables *hand_cables_copy(const HandCables *hand)
{
    HandCables *copy = calloc(1, sizeof *copy);
    if (copy && add_all(&copy->cables, &hand->cables) && add_all(&copy->beside, &hand->beside)) {
        copy->edition = hand->edition;
        return copy;
    }
    hand_cables_free(copy);
    return NULL;
}

void hand_cables_free(HandCables *hand)
{
    if (!hand)
        return;
    pairs_clear(&hand->cables);
    pairs_clear(&hand->beside);
    free(hand);
}
