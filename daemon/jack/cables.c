// Makes and pulls cables. Names are looked up anew each time, since JACK does not tell when an
// alias moves. A cable is made when the ports that its names stand for appear or change, and at no
// other time, so one that is pulled by hand stays pulled.
//
// A woofer's signal destroys a tweeter. So nothing is made while a stale cable is left or a rival
// feeds the port, and in a reload each chain is heard only through the cables of its own file.
#include <errno.h>
#include <string.h>

#include "daemon/base/clock.h"
#include "daemon/base/log.h"
#include "daemon/jack/link_state.h"

static const double RETRY = 0.05; // seconds, as below

// A server or client that is leaving undoes its connections first. So one counts as pulled by hand
// only if both ports are still there this much later.
static const double DOUBT = 0.15;

// A cable made by hand is not restored at once. A client that comes back may make it itself, and
// some, such as jack_rec, give up if it is there already. Another weftd may have a file that now
// says otherwise. And while a configured name fits nothing, the port may be about to get that
// alias.
static const double CLIENT_WAIT = 0.25, ALIAS_WAIT = 1;

static void make_due(Cable *cable)
{
    cable->tries_left = TRIES;
    cable->due_since = steady_clock();
    cable->unseen_since = 0;
    cable->is_undone = cable->was_there = false;
}

static void follow_name(const JackLink *link, Cable *cable, bool is_input, Ends *ends)
{
    const char *name = is_input ? cable->names.to : cable->names.from;
    if (cable->kind == CABLE_BY_HAND) {
        *(is_input ? &ends->to : &ends->from) = look_up_name(link->client, name);
        return;
    }
    const Fit fit = look_up_configured(link->client, &cable->names, is_input, ends);
    const bool is_news = fit != cable->told[is_input];
    cable->told[is_input] = fit;
    if (fit == FITS_NONE && cable->is_new)
        log_warning("JACK has no port %s; it will be connected when it appears (jack_lsp lists the "
                    "ports)",
                    name);
    if (fit == FITS_SEVERAL && is_news)
        log_warning("%s fits several ports, so none is connected; make it fit one (jack_lsp -A "
                    "lists the ports and their aliases)",
                    name);
    if (fit == FITS_HIDDEN && is_news)
        log_warning("%s is one port's name and another's alias, so neither is connected; take the "
                    "alias away with jack_alias -u",
                    name);
    if (fit == FITS_LOOP && is_news)
        log_warning("%s fits only Weft's own ports, so it is not connected; if a loop is meant, "
                    "name the port with no *",
                    name);
}

static bool is_same_end(const End *a, const End *b)
{
    return a->id == b->id && strcmp(a->name, b->name) == 0;
}

static void follow_names(JackLink *link, unsigned index)
{
    Cables *cables = &link->cables;
    const Cable old = cables->all[index];
    Ends ends;
    follow_name(link, &cables->all[index], false, &ends);
    follow_name(link, &cables->all[index], true, &ends);
    cables->all[index].is_new = false;
    if (is_same_end(&ends.from, &old.ends.from) && is_same_end(&ends.to, &old.ends.to))
        return;
    if (old.kind == CABLE_CONFIGURED && old.is_made) {
        Cable *stale = cables_add(cables, CABLE_STALE, old.names.from, old.names.to);
        if (!stale)
            return;
        stale->ends = old.ends;
        stale->tries_left = TRIES;
    }
    cables->all[index].ends = ends;
    cables->all[index].is_made = cables->all[index].is_restored = false;
    cables->all[index].has_rival = cables->all[index].is_to_daemon = false;
    make_due(&cables->all[index]);
    cables->all[index].was_there = old.is_new;
    if (old.kind == CABLE_BY_HAND)
        link->claims_due = true;
}

static bool is_wanted(const Cable *cable)
{
    return cable->kind == CABLE_CONFIGURED || cable->kind == CABLE_BY_HAND;
}

// A port may have gone and come back between two looks.
static void take_news(JackLink *link)
{
    const Cables *cables = &link->cables;
    PortNews news = {""};
    for (bool all = atomic_exchange(&link->news_lost, false); all || ring_waiting(&link->port_news);
         all = false) {
        if (!all)
            ring_take(&link->port_news, &news, sizeof news);
        for (Cable *cable = cables->all; cable < cables->all + cables->count; cable++)
            if (is_wanted(cable) && (all || strcmp(news.name, cable->ends.from.name) == 0 ||
                                     strcmp(news.name, cable->ends.to.name) == 0))
                make_due(cable);
    }
}

// As when the new file calls a port by another of its names.
static bool pass_to_configured(const Cables *cables, const Cable *stale)
{
    bool passed = false;
    for (Cable *cable = cables->all; cable < cables->all + cables->count; cable++) {
        if (cable->kind == CABLE_CONFIGURED && ends_are_same(&cable->ends, &stale->ends))
            passed = cable->is_made = true;
    }
    return passed;
}

// One on a port that a reload takes away carries only the old chain, and fades out with it.
static bool goes_with_its_port(const JackLink *link, const Cable *cable)
{
    const Standing from = ports_standing(link, &cable->ends.from);
    const Standing to = ports_standing(link, &cable->ends.to);
    return (from == PORT_LEAVING || to == PORT_LEAVING) && from != PORT_KEPT && to != PORT_KEPT;
}

// JACK shows a change only from its next cycle on, so one that is not seen yet is pulled too, and a
// try counts only if there has been a cycle.
static void pull(JackLink *link, Cable *cable)
{
    if (ends_are_current(link->client, &cable->ends) ||
        ends_find_cable(link->client, &cable->ends)) {
        jack_disconnect(link->client, cable->ends.from.name, cable->ends.to.name);
        link->switch_at = link->cycles + CYCLES_TO_SETTLE;
    }
    if (cable->cycle != link->cycles && --cable->tries_left == 0)
        log_warning("JACK will not disconnect %s from %s; pull that cable by hand",
                    cable->ends.from.name, cable->ends.to.name);
    cable->cycle = link->cycles;
}

static void pull_stale(JackLink *link)
{
    Cables *cables = &link->cables;
    for (unsigned i = cables->count; i-- > 0 && link_is_alive(link);) {
        Cable *cable = &cables->all[i];
        if (cable->kind == CABLE_STALE && pass_to_configured(cables, cable))
            cables_remove(cables, i);
        else if (cable->kind == CABLE_STALE && cable->tries_left &&
                 !goes_with_its_port(link, cable))
            pull(link, cable);
    }
    cables->is_pulling = false;
    for (unsigned i = cables->count; i-- > 0 && link_is_alive(link);) {
        Cable *cable = &cables->all[i];
        if (cable->kind == CABLE_STALE && !ends_find_cable(link->client, &cable->ends))
            cables_remove(cables, i);
        else if (cable->kind == CABLE_STALE && cable->tries_left)
            cables->is_pulling |= !goes_with_its_port(link, cable);
    }
}

static bool carries_old_chain(const JackLink *link, const End *end)
{
    const Standing standing = ports_standing(link, end);
    return standing == PORT_KEPT || standing == PORT_LEAVING;
}

static bool must_wait(const JackLink *link, const Cable *cable)
{
    const Cables *cables = &link->cables;
    const double waited =
        cable->kind == CABLE_BY_HAND ? steady_clock() - cable->due_since : INFINITY;
    if (waited < CLIENT_WAIT && (!cable->was_there || cable->is_to_daemon))
        return true;
    for (const Cable *other = cables->all; other < cables->all + cables->count; other++) {
        if (other->kind == CABLE_STALE && !other->tries_left &&
            other->ends.to.id == cable->ends.to.id)
            return true;
        if (other->kind == CABLE_CONFIGURED && !other->ends.to.name[0] && waited < ALIAS_WAIT)
            return true;
    }
    return cables->is_pulling || (cable->is_held && (carries_old_chain(link, &cable->ends.from) ||
                                                     carries_old_chain(link, &cable->ends.to)));
}

static void make(const JackLink *link, Cable *cable)
{
    if (cable->kind == CABLE_CONFIGURED && !cable->is_seen && rivals_hold_back(link, cable))
        return;
    const int result = jack_connect(link->client, cable->ends.from.name, cable->ends.to.name);
    cable->is_restored = cable->kind == CABLE_BY_HAND && result == 0;
    cable->is_made = result == 0 || result == EEXIST || ends_find_cable(link->client, &cable->ends);
    if (cable->is_made)
        cable->tries_left = 0;
    else if (--cable->tries_left == 0 && cable->kind == CABLE_CONFIGURED)
        log_warning("JACK will not connect %s to %s; is the first an audio output, and the second "
                    "an audio input?",
                    cable->names.from, cable->names.to);
}

// Returns whether it is still in doubt.
static bool notice_pulling(JackLink *link, Cable *cable)
{
    if (cable->is_seen || !cable->is_made || cable->is_undone) {
        cable->unseen_since = 0;
        return false;
    }
    if (cable->unseen_since == 0) {
        cable->unseen_since = steady_clock();
        cable->cycle = link->cycles;
    }
    if (steady_clock() < cable->unseen_since + DOUBT ||
        link->cycles - cable->cycle < CYCLES_TO_SETTLE)
        return true;
    cable->is_undone = true;
    if (cable->kind == CABLE_CONFIGURED)
        pairs_add(&link->cables.pulled, cable->ends.from.name, cable->ends.to.name);
    return false;
}

double cables_tend(JackLink *link)
{
    Cables *cables = &link->cables;
    if (!handover_newest(link)->plan) // the file may have changed since the last server
        return INFINITY;
    hand_cables_take_edition(link);
    take_news(link);
    for (unsigned i = 0; i < cables->count; i++)
        if (is_wanted(&cables->all[i]))
            follow_names(link, i);
    claims_publish(link);
    hand_cables_learn(link);
    claims_read(link);
    pull_stale(link);

    bool is_busy = false;
    for (Cable *cable = cables->all; cable < cables->all + cables->count; cable++) {
        if (!is_wanted(cable) || !ends_exist(&cable->ends) || !link_is_alive(link))
            continue;
        if (cable->is_seen && !cable->is_held)
            cable->tries_left = 0;
        is_busy |= cable->tries_left ? !cable->has_rival : notice_pulling(link, cable);
        if (cable->tries_left && !must_wait(link, cable))
            make(link, cable);
    }
    hand_cables_tell(link);
    if (cables->is_pulling)
        return GLANCE;
    return is_busy ? RETRY : INFINITY;
}
