// Keeps our connections: the configured ones, and those that somebody made by hand. Each is made
// when one of its ports appears, and at no other time, so one that is undone by hand stays undone.
#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "daemon/base/clock.h"
#include "daemon/base/log.h"
#include "daemon/jack/link_state.h"

// A port can be seen a little before its client is ready to be connected.
enum { TRIES = 40, MOST_CABLES = 4096 };

// A server or client that is leaving undoes its connections first. So one counts as undone by
// hand only if both ports are still there this many seconds later.
static const double DOUBT = 0.15, RETRY = 0.05;

static Cable *remember(JackLink *link, const char *from, const char *to, bool *is_new)
{
    *is_new = false;
    for (Cable *cable = link->cables; cable < link->cables + link->cable_count; cable++)
        if (strcmp(cable->pair.from, from) == 0 && strcmp(cable->pair.to, to) == 0)
            return cable;
    Cable *cables = link->cable_count < MOST_CABLES
                        ? reallocarray(link->cables, link->cable_count + 1, sizeof(Cable))
                        : NULL;
    if (!cables)
        return NULL;
    link->cables = cables;
    Cable *cable = &cables[link->cable_count];
    *cable = (Cable){.pair = {strdup(from), strdup(to)}};
    *is_new = cable->pair.from && cable->pair.to;
    link->cable_count += *is_new;
    if (*is_new)
        return cable;
    free(cable->pair.from);
    free(cable->pair.to);
    return NULL;
}

static void forget(JackLink *link, unsigned index)
{
    free(link->cables[index].pair.from);
    free(link->cables[index].pair.to);
    link->cables[index] = link->cables[--link->cable_count];
}

void cables_free(JackLink *link)
{
    while (link->cable_count)
        forget(link, link->cable_count - 1);
    free(link->cables);
}

static const char *missing_port(const JackLink *link, const Cable *cable)
{
    if (!jack_port_by_name(link->client, cable->pair.from))
        return cable->pair.from;
    return jack_port_by_name(link->client, cable->pair.to) ? NULL : cable->pair.to;
}

static bool is_connected(const JackLink *link, const Cable *cable)
{
    const jack_port_t *port = jack_port_by_name(link->client, cable->pair.from);
    return port && jack_port_connected_to(port, cable->pair.to);
}

static bool is_in_plan(const JackPlan *plan, const Cable *cable)
{
    for (const PortPair *pair = plan->pairs; pair < plan->pairs + plan->pair_count; pair++)
        if (strcmp(pair->from, cable->pair.from) == 0 && strcmp(pair->to, cable->pair.to) == 0)
            return true;
    return false;
}

// One that the file no longer names is left as it is, and from then on counts as made by hand.
void cables_configure(JackLink *link, const JackPlan *plan, bool is_new_server)
{
    for (unsigned i = link->cable_count; i-- > 0;) {
        if (is_new_server)
            link->cables[i].tries_left = TRIES;
        if (link->cables[i].is_configured && !is_in_plan(plan, &link->cables[i]))
            forget(link, i);
    }
    for (const PortPair *pair = plan->pairs; pair < plan->pairs + plan->pair_count; pair++) {
        bool is_new = false;
        Cable *cable = remember(link, pair->from, pair->to, &is_new);
        if (!cable || (cable->is_configured && !is_new_server))
            continue;
        cable->is_configured = true;
        cable->tries_left = TRIES;
        const char *missing = missing_port(link, cable);
        if (missing)
            log_warning("JACK has no port %s; it will be connected when it appears (jack_lsp lists "
                        "the ports)",
                        missing);
    }
}

static void take_news(JackLink *link)
{
    PortNews news = {""};
    for (bool all = atomic_exchange(&link->news_lost, false); all || ring_waiting(&link->port_news);
         all = false) {
        if (!all)
            ring_take(&link->port_news, &news, sizeof news);
        for (Cable *cable = link->cables; cable < link->cables + link->cable_count; cable++)
            if (all || strcmp(news.name, cable->pair.from) == 0 ||
                strcmp(news.name, cable->pair.to) == 0)
                cable->tries_left = TRIES;
    }
}

static void learn_from(JackLink *link, jack_port_t *const *ports, unsigned count, bool are_inputs)
{
    for (unsigned i = 0; i < count; i++) {
        const char **others = ports[i] ? jack_port_get_connections(ports[i]) : NULL;
        for (const char **other = others; other && *other; other++) {
            const char *own = jack_port_name(ports[i]);
            remember(link, are_inputs ? *other : own, are_inputs ? own : *other, &(bool){false});
        }
        jack_free((void *)others);
    }
}

static void connect_cable(const JackLink *link, Cable *cable)
{
    const int result = is_connected(link, cable)
                           ? 0
                           : jack_connect(link->client, cable->pair.from, cable->pair.to);
    const bool made = result == 0 || result == EEXIST;
    cable->undone = made ? 0 : INFINITY; // its client may be slow to close: nobody undid this
    if (made)
        cable->tries_left = 0;
    else if (--cable->tries_left == 0 && cable->is_configured)
        log_warning("JACK will not connect %s to %s; is the first an audio output, and the second "
                    "an audio input?",
                    cable->pair.from, cable->pair.to);
}

double cables_tend(JackLink *link)
{
    const Ports *ports = link->ports;
    double wait = INFINITY;
    take_news(link);
    learn_from(link, ports->inputs, ports->input_count, true);
    learn_from(link, ports->outputs, ports->output_count, false);
    for (unsigned i = 0; i < link->cable_count && link_is_alive(link); i++) {
        Cable *cable = &link->cables[i];
        if (missing_port(link, cable)) {
            cable->tries_left = TRIES;
        } else if (cable->tries_left) {
            connect_cable(link, cable);
            wait = RETRY;
        } else if (cable->is_configured || is_connected(link, cable)) {
            cable->undone = 0;
        } else if (cable->undone == 0 || steady_clock() < cable->undone + DOUBT) {
            cable->undone = cable->undone == 0 ? steady_clock() : cable->undone;
            wait = RETRY;
        } else {
            forget(link, i--);
        }
    }
    return wait;
}
