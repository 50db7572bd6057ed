// Makes each configured connection when its ports appear, and at no other time: one that
// somebody undoes by hand stays undone.
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "daemon/audio/jack_state.h"
#include "daemon/log.h"

// A port can be seen a little before its client is ready to be connected.
enum { TRIES = 20 };

static char *full_name(const JackLink *link, const char *name)
{
    char *full = NULL;
    if (strchr(name, ':'))
        return strdup(name);
    return asprintf(&full, "%s:%s", link->config->name, name) < 0 ? NULL : full;
}

bool cables_create(JackLink *link)
{
    const Setting *connect = link->config->connect;
    link->cables = calloc(connect ? connect->count + 1 : 1, sizeof(Cable));
    while (link->cables && connect && link->cable_count < connect->count) {
        const Setting *pair = connect->items[link->cable_count].items;
        Cable *cable = &link->cables[link->cable_count++];
        cable->from = full_name(link, pair[0].text);
        cable->to = full_name(link, pair[1].text);
        if (!cable->from || !cable->to)
            return false;
    }
    return link->cables != NULL;
}

void cables_free(JackLink *link)
{
    for (unsigned i = 0; i < link->cable_count; i++) {
        free(link->cables[i].from);
        free(link->cables[i].to);
    }
    free(link->cables);
}

void cables_note_port(JackLink *link, const char *name)
{
    for (Cable *cable = link->cables; cable < link->cables + link->cable_count; cable++)
        if (!name || strcmp(name, cable->from) == 0 || strcmp(name, cable->to) == 0)
            cable->tries_left = TRIES;
}

void cables_connect(JackLink *link, bool tell_missing)
{
    for (Cable *cable = link->cables; cable < link->cables + link->cable_count; cable++) {
        const unsigned tries_left = atomic_exchange(&cable->tries_left, 0);
        if (!tries_left)
            continue;
        const char *missing =
            jack_port_by_name(link->client, cable->from) ? cable->to : cable->from;
        if (!jack_port_by_name(link->client, missing)) {
            if (tell_missing)
                log_warning("JACK has no port %s; it will be connected when it appears (jack_lsp "
                            "lists the ports)",
                            missing);
            continue;
        }
        const int result = jack_connect(link->client, cable->from, cable->to);
        if (result != 0 && result != EEXIST && tries_left == 1)
            log_warning("JACK will not connect %s to %s; is the first an audio output, and the "
                        "second an audio input?",
                        cable->from, cable->to);
        else if (result != 0 && result != EEXIST)
            cable->tries_left = tries_left - 1;
    }
}
