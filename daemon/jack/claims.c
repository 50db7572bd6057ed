// Tells other weftds which cables are configured here, so that none takes them for cables made by
// hand, and restores them after the file has been corrected.
//
// The claims are metadata on one of our ports, so they go when the daemon does, however it ends.
// jackd shows metadata only to the user that set it. So that port also has its own name for an
// alias, which everyone sees and which changes no look-up.
#include <inttypes.h>
#include <jack/metadata.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "daemon/base/clock.h"
#include "daemon/jack/link_state.h"
#include "daemon/jack/open.h"

static const char HEADING[] = "version 1\n"; // then a line for each cable, with its ports' ids

// PipeWire can fail to tell its clients of a change, as when another client is just then opening.
// So there the claims are repeated, each time after twice the gap.
enum { REPEATS = 8 };

static const double FIRST_GAP = 0.1; // seconds

typedef struct {
    char text[sizeof CLAIMS_KEY + LONGEST_PORT_NAME];
} Text;

// With the client's name, since a user's servers share one database, and give the same ids.
static Text key_at(const char *port)
{
    Text key;
    snprintf(key.text, sizeof key.text, CLAIMS_KEY "%.*s", (int)strcspn(port, ":"), port);
    return key;
}

static Text line_for(const Ends *ends) // with the end of the line before it
{
    Text line;
    snprintf(line.text, sizeof line.text, "\n%" PRIu64 " %" PRIu64 "\n", ends->from.id,
             ends->to.id);
    return line;
}

static char *print_claims(const Cables *cables)
{
    char *text = NULL;
    size_t size = 0;
    FILE *out = open_memstream(&text, &size);
    if (!out)
        return NULL;
    fputs(HEADING, out);
    for (const Cable *cable = cables->all; cable < cables->all + cables->count; cable++)
        if ((cable->kind == CABLE_CONFIGURED || cable->kind == CABLE_STALE) &&
            ends_exist(&cable->ends))
            fputs(line_for(&cable->ends).text + 1, out);
    const bool failed = ferror(out) != 0;
    if (fclose(out) == 0 && !failed)
        return text;
    free(text);
    return NULL;
}

// The same one for as long as it lasts.
static jack_port_t *choose_port(const JackLink *link)
{
    const Ports *ports = handover_newest(link);
    jack_port_t *chosen = NULL;
    for (unsigned i = 0; i < ports->plan->outputs.count; i++)
        if (ports->outputs[i] && (!chosen || ports->outputs[i] == link->cables.claims.port))
            chosen = ports->outputs[i];
    return chosen;
}

static bool is_own_alias(const jack_port_t *port, const char *name)
{
    char aliases[2][2 * LONGEST_PORT_NAME] = {"", ""};
    if (libjack_is_pipewire()) // where most ports are, and all clients see the same metadata
        return false;
    jack_port_get_aliases(port, (char *[]){aliases[0], aliases[1]});
    return strcmp(aliases[0], name) == 0 || strcmp(aliases[1], name) == 0;
}

// Only a value that differs is passed on, so each has its number.
static void send_claims(const JackLink *link, Claims *claims)
{
    const End end = end_of(claims->port);
    const size_t size = strlen(claims->text) + sizeof "repeat 4294967295";
    char *value = malloc(size);
    if (value) {
        snprintf(value, size, "%srepeat %u", claims->text, claims->repeats);
        jack_set_property(link->client, end.id, key_at(end.name).text, value, "text/plain");
    }
    free(value);
    if (!libjack_is_pipewire() && !is_own_alias(claims->port, end.name))
        jack_port_set_alias(claims->port, end.name);
    claims->time = steady_clock();
}

void claims_publish(JackLink *link)
{
    Claims *claims = &link->cables.claims;
    jack_port_t *port = link_is_alive(link) ? choose_port(link) : NULL;
    char *text = port ? print_claims(&link->cables) : NULL;
    if (!text)
        return;
    const bool is_news = port != claims->port || strcmp(text, claims->text) != 0;
    free(claims->text);
    claims->text = text;
    claims->port = port;
    if (is_news || (libjack_is_pipewire() && claims->repeats < REPEATS &&
                    steady_clock() >= claims->time + FIRST_GAP * (1U << claims->repeats))) {
        claims->repeats = is_news ? 0 : claims->repeats + 1;
        send_claims(link, claims);
    }
}

// `claims` is NULL if they cannot be read.
static void heed(JackLink *link, const char *port, const char *claims)
{
    Cables *cables = &link->cables;
    for (Cable *cable = cables->all; cable < cables->all + cables->count; cable++) {
        if (cable->kind != CABLE_BY_HAND || !ends_exist(&cable->ends))
            continue;
        const bool is_to_it = is_same_client(port, cable->ends.from.name) ||
                              is_same_client(port, cable->ends.to.name);
        cable->is_to_daemon |= is_to_it;
        if (claims ? strstr(claims, line_for(&cable->ends).text) != NULL : is_to_it)
            hand_cables_cede(cables, cable, claims != NULL);
    }
}

void claims_read(JackLink *link)
{
    if (!atomic_exchange(&link->claims_due, false))
        return;
    const char **names = jack_get_ports(link->client, NULL, NULL, JackPortIsOutput);
    for (const char **name = names; name && *name && link_is_alive(link); name++) {
        const jack_port_t *port = jack_port_by_name(link->client, *name);
        if (!port || jack_port_is_mine(link->client, port))
            continue;
        const bool is_marked = is_own_alias(port, *name); // first, since it is written last
        char *value = NULL;
        char *type = NULL;
        if (jack_get_property(jack_port_uuid(port), key_at(*name).text, &value, &type) != 0)
            value = type = NULL;
        if (value || is_marked)
            heed(link, *name,
                 value && strncmp(value, HEADING, strlen(HEADING)) == 0 ? value : NULL);
        jack_free(value);
        jack_free(type);
    }
    jack_free((void *)names);
}
