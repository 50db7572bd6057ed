// Learns the cables that somebody makes to our ports, and forgets them again. They go by the ports'
// own names, never by an alias. The event loop has a copy of the list, which it may change too.
#include <string.h>

#include "daemon/base/log.h"
#include "daemon/jack/link_state.h"

static void forget(Cables *cables, Cable *cable)
{
    cable->kind = CABLE_FORGOTTEN;
    cables->has_news = true;
}

void hand_cables_cede(Cables *cables, Cable *cable, bool is_sure)
{
    if (!is_sure)
        log_warning("the cable from %s to %s will not be restored: it may be in the other weftd's "
                    "jack.connect, which JACK's metadata does not show; if not, put it there",
                    cable->names.from, cable->names.to);
    forget(cables, cable);
    cable->kind = CABLE_CLAIMED;
}

void hand_cables_take_edition(JackLink *link)
{
    Cables *cables = &link->cables;
    HandCables *hand = atomic_exchange(&link->hand_given, NULL);
    if (!hand)
        return;
    for (Cable *cable = cables->all; cable < cables->all + cables->count; cable++)
        if (cable->kind == CABLE_BY_HAND &&
            !pairs_have(&hand->cables, cable->names.from, cable->names.to))
            forget(cables, cable);
    for (unsigned i = 0; i < hand->cables.count; i++) {
        const PortPair *pair = &hand->cables.pairs[i];
        if (!cables_find(cables, CABLE_BY_HAND, pair->from, pair->to))
            cables_add(cables, CABLE_BY_HAND, pair->from, pair->to);
    }
    for (unsigned i = 0; i < hand->beside.count; i++)
        pairs_add(&cables->beside, hand->beside.pairs[i].from, hand->beside.pairs[i].to);
    cables->edition = hand->edition;
    cables->has_news = true;
    hand_cables_free(hand);
}

// Whether the port is there or not.
static bool leads_to(const Cable *cable, const char *port)
{
    return cable->kind == CABLE_CONFIGURED &&
           strcmp(cable->ends.to.name[0] ? cable->ends.to.name : cable->names.to, port) == 0;
}

static bool is_displaced(const Cables *cables, const Cable *by_hand)
{
    const char *port = by_hand->names.to;
    for (const Cable *cable = cables->all; cable < cables->all + cables->count; cable++)
        if (leads_to(cable, port) && !cable->is_undone &&
            (!pairs_have(&cables->beside, cable->names.from, port) ||
             ends_are_same(&cable->ends, &by_hand->ends)))
            return true;
    return false;
}

static void forget_displaced(Cables *cables)
{
    for (Cable *cable = cables->all; cable < cables->all + cables->count; cable++) {
        if (cable->kind != CABLE_BY_HAND || !is_displaced(cables, cable))
            continue;
        log_warning("jack.connect now feeds %s, so the cable to it from %s that was made by hand "
                    "is forgotten",
                    cable->names.to, cable->names.from);
        forget(cables, cable);
        if (cable->is_restored) {
            cable->kind = CABLE_STALE;
            cable->tries_left = TRIES;
        }
    }
}

// As when a client comes back, and feeds the port from another of its outputs.
static void forget_replaced(JackLink *link, const Ends *newer)
{
    Cables *cables = &link->cables;
    for (Cable *cable = cables->all; cable < cables->all + cables->count; cable++) {
        if (cable->kind != CABLE_BY_HAND || (cable->is_made && !cable->tries_left) ||
            strcmp(cable->names.to, newer->to.name) != 0 ||
            !is_same_client(cable->names.from, newer->from.name))
            continue;
        Ends ends = {look_up_name(link->client, cable->names.from), newer->to};
        if (ends_exist(&ends) && ends_find_cable(link->client, &ends))
            continue;
        log_warning(
            "%s now feeds %s, so the cable to it from %s that was made by hand is forgotten",
            newer->from.name, newer->to.name, cable->names.from);
        forget(cables, cable);
    }
}

// One that could have been made, and has not, has nothing beside it.
static bool is_in_place(const Cable *configured)
{
    return !configured->is_undone && (configured->is_made || !configured->ends.from.name[0]);
}

static void learn(JackLink *link, const Ends *ends)
{
    Cables *cables = &link->cables;
    unsigned count = 0;
    for (unsigned i = 0; i < cables->count; i++)
        count += cables->all[i].kind == CABLE_BY_HAND;
    // It may be known by name, if its port has appeared only since the names were looked up.
    if (count >= MOST_HAND_CABLES ||
        cables_find(cables, CABLE_BY_HAND, ends->from.name, ends->to.name))
        return;
    forget_replaced(link, ends);
    link->claims_due = true;
    Cable *learned = cables_add(cables, CABLE_BY_HAND, ends->from.name, ends->to.name);
    if (!learned)
        return;
    learned->ends = *ends;
    learned->is_made = learned->is_seen = cables->has_news = true;
    for (const Cable *cable = cables->all; cable < cables->all + cables->count; cable++)
        if (leads_to(cable, ends->to.name) && is_in_place(cable))
            pairs_add(&cables->beside, cable->names.from, ends->to.name);
}

static void mark_seen(Cables *cables, Cable *cable)
{
    // Whoever puts a configured cable back means it to be there beside the others.
    if (cable->kind == CABLE_CONFIGURED && cable->is_undone)
        cables->has_news |= pairs_add(&cables->beside, cable->names.from, cable->ends.to.name);
    cable->is_made = cable->is_seen = true;
    cable->is_undone = cable->has_rival = false;
    for (unsigned i = cables->pulled.count; i-- > 0;)
        if (pair_is(&cables->pulled.pairs[i], cable->ends.from.name, cable->ends.to.name))
            pairs_remove(&cables->pulled, i);
}

static void see(JackLink *link, const Ends *ends)
{
    Cables *cables = &link->cables;
    bool is_known = false;
    for (Cable *cable = cables->all; cable < cables->all + cables->count; cable++) {
        if (ends_are_same(&cable->ends, ends)) {
            mark_seen(cables, cable);
            is_known = true;
        }
    }
    if (!is_known && ends_exist(ends))
        learn(link, ends);
}

static void see_all(JackLink *link, jack_port_t *const *ports, unsigned count, bool are_inputs)
{
    for (unsigned i = 0; i < count; i++) {
        const char **others = ports[i] ? jack_port_get_connections(ports[i]) : NULL;
        for (const char **name = others; name && *name; name++) {
            const End own = end_of(ports[i]);
            const End other = look_up_name(link->client, *name);
            see(link, are_inputs ? &(Ends){other, own} : &(Ends){own, other});
        }
        jack_free((void *)others);
    }
}

void hand_cables_learn(JackLink *link)
{
    Cables *cables = &link->cables;
    const Ports *ports = handover_newest(link);
    forget_displaced(cables);
    for (unsigned i = 0; i < cables->count; i++)
        cables->all[i].is_seen = false;
    see_all(link, ports->inputs, ports->input_count, true);
    see_all(link, ports->outputs, ports->output_count, false);
    for (unsigned i = cables->count; i-- > 0;) {
        Cable *cable = &cables->all[i];
        if (!cable->is_seen && ends_exist(&cable->ends) &&
            ends_find_cable(link->client, &(Ends){cable->ends.from, cable->ends.to}))
            mark_seen(cables, cable); // as between two other clients
        if ((cable->kind == CABLE_FORGOTTEN || cable->kind == CABLE_CLAIMED) && !cable->is_seen)
            cables_remove(cables, i);
    }
}

// It outlasts an alias that moves away and back, but not being pulled by hand or left out of the
// file.
static bool is_still_beside(const Cables *cables, const PortPair *beside)
{
    bool is_configured = false;
    bool has_company = false;
    for (const Cable *cable = cables->all; cable < cables->all + cables->count; cable++) {
        has_company |= cable->kind == CABLE_BY_HAND && strcmp(cable->names.to, beside->to) == 0;
        if (cable->kind != CABLE_CONFIGURED || strcmp(cable->names.from, beside->from) != 0)
            continue;
        if (cable->is_undone && leads_to(cable, beside->to))
            return false;
        is_configured = true;
    }
    return is_configured && has_company;
}

static void drop_what_is_pulled(Cables *cables)
{
    for (Cable *cable = cables->all; cable < cables->all + cables->count; cable++)
        if (cable->kind == CABLE_BY_HAND && cable->is_undone)
            forget(cables, cable);
    for (unsigned i = cables->beside.count; i-- > 0;) {
        if (!is_still_beside(cables, &cables->beside.pairs[i])) {
            pairs_remove(&cables->beside, i);
            cables->has_news = true;
        }
    }
}

void hand_cables_tell(JackLink *link)
{
    Cables *cables = &link->cables;
    drop_what_is_pulled(cables);
    HandCables *hand =
        cables->has_news
            ? hand_cables_copy(&(HandCables){.beside = cables->beside, .edition = cables->edition})
            : NULL;
    bool is_whole = hand != NULL;
    for (const Cable *cable = cables->all; is_whole && cable < cables->all + cables->count; cable++)
        if (cable->kind == CABLE_BY_HAND)
            is_whole = pairs_add(&hand->cables, cable->names.from, cable->names.to);
    hand_cables_free(is_whole ? atomic_exchange(&link->hand_told, hand) : hand);
    if (is_whole) {
        cables->has_news = false;
        eventfd_write(link->event_fd, 1);
    }
}
