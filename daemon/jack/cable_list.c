// Keeps the list of cables, as files and servers come and go. It asks nothing of JACK.
#include <stdlib.h>
#include <string.h>

#include "daemon/base/log.h"
#include "daemon/jack/link_state.h"

Cable *cables_add(Cables *cables, CableKind kind, const char *from, const char *to)
{
    Cable *all = reallocarray(cables->all, cables->count + 1, sizeof *all);
    if (!all)
        return NULL;
    cables->all = all;
    all[cables->count] = (Cable){.kind = kind, .is_new = true};
    return pair_init(&all[cables->count].names, from, to) ? &all[cables->count++] : NULL;
}

void cables_remove(Cables *cables, unsigned index)
{
    Cable *cable = &cables->all[index];
    pair_free(&cable->names);
    memmove(cable, cable + 1, (--cables->count - index) * sizeof *cable);
}

Cable *cables_find(const Cables *cables, CableKind kind, const char *from, const char *to)
{
    for (Cable *cable = cables->all; cable < cables->all + cables->count; cable++)
        if (cable->kind == kind && pair_is(&cable->names, from, to))
            return cable;
    return NULL;
}

void cables_free(JackLink *link)
{
    while (link->cables.count)
        cables_remove(&link->cables, link->cables.count - 1);
    free(link->cables.all);
    pairs_clear(&link->cables.beside);
    pairs_clear(&link->cables.pulled);
    free(link->cables.claims.text);
}

void cables_lose_server(JackLink *link)
{
    for (unsigned i = link->cables.count; i-- > 0;) {
        Cable *cable = &link->cables.all[i];
        *cable = (Cable){.kind = cable->kind, .names = cable->names, .is_new = true};
        if (cable->kind != CABLE_CONFIGURED && cable->kind != CABLE_BY_HAND)
            cables_remove(&link->cables, i);
    }
    pairs_clear(&link->cables.pulled);
    link->cables.claims.port = NULL;
}

void cables_configure(JackLink *link, const PairList *wanted)
{
    Cables *cables = &link->cables;
    for (unsigned i = cables->count; i-- > 0;) {
        Cable *cable = &cables->all[i];
        if (cable->kind != CABLE_CONFIGURED ||
            pairs_have(wanted, cable->names.from, cable->names.to))
            continue;
        cable->kind = CABLE_STALE;
        cable->tries_left = TRIES;
        if (!cable->is_made)
            cables_remove(cables, i);
    }
    for (const PortPair *pair = wanted->pairs; pair < wanted->pairs + wanted->count; pair++) {
        if (cables_find(cables, CABLE_CONFIGURED, pair->from, pair->to))
            continue;
        Cable *cable = cables_add(cables, CABLE_CONFIGURED, pair->from, pair->to);
        if (cable)
            cable->is_held = true;
        else
            log_error("out of memory: %s is not connected to %s", pair->from, pair->to);
    }
}

void cables_release(JackLink *link)
{
    for (unsigned i = 0; i < link->cables.count; i++)
        link->cables.all[i].is_held = false;
}
