#include "daemon/jack/lookup.h"

#include <stdio.h>
#include <string.h>

bool is_same_client(const char *port, const char *other)
{
    return strncmp(port, other, strcspn(port, ":") + 1) == 0;
}

End end_of(const jack_port_t *port)
{
    End end = {0};
    const char *name = port ? jack_port_name(port) : NULL;
    if (name) {
        end.id = jack_port_uuid(port);
        snprintf(end.name, sizeof end.name, "%s", name);
    }
    return end;
}

// libjack takes aliases too.
static jack_port_t *port_named(jack_client_t *client, const char *name)
{
    jack_port_t *port = name[0] ? jack_port_by_name(client, name) : NULL;
    return strcmp(end_of(port).name, name) == 0 ? port : NULL;
}

End look_up_name(jack_client_t *client, const char *name)
{
    return end_of(port_named(client, name));
}

// On a mismatch, the last star takes one character more.
static bool fits_pattern(const char *pattern, const char *name)
{
    const char *after_star = NULL;
    const char *star_end = NULL;
    while (*name) {
        if (*pattern == '*') {
            after_star = ++pattern;
            star_end = name;
        } else if (*pattern == *name) {
            pattern++, name++;
        } else if (after_star) {
            pattern = after_star;
            name = ++star_end;
        } else {
            return false;
        }
    }
    return !pattern[strspn(pattern, "*")];
}

static bool is_same(const char *wanted, const char *name)
{
    return strcmp(wanted, name) == 0;
}

typedef struct {
    jack_client_t *client;
    const char **names; // of all ports
    const char *wanted, *type;
    int direction;
    bool shuns_ours;
} Search;

typedef bool Test(const char *wanted, const char *name);

static bool answers_to(const Search *search, const jack_port_t *port, const char *name, Test *test)
{
    char aliases[2][2 * LONGEST_PORT_NAME] = {"", ""};
    jack_port_get_aliases(port, (char *[]){aliases[0], aliases[1]});
    const bool by_short_name =
        !strchr(search->wanted, ':') && jack_port_is_mine(search->client, port);
    return test(search->wanted, name) || (aliases[0][0] && test(search->wanted, aliases[0])) ||
           (aliases[1][0] && test(search->wanted, aliases[1])) ||
           (by_short_name && test(search->wanted, jack_port_short_name(port)));
}

static Fit find_only(const Search *search, Test *test, End *end)
{
    const jack_port_t *found = NULL;
    Fit otherwise = FITS_NONE;
    for (const char **name = search->names; *name; name++) {
        const jack_port_t *port = port_named(search->client, *name);
        const char *type = port ? jack_port_type(port) : NULL;
        if (!port && is_same(search->wanted, *name) && jack_port_by_name(search->client, *name))
            return FITS_HIDDEN;
        if (!type || !is_same(search->type, type) || !(jack_port_flags(port) & search->direction) ||
            !answers_to(search, port, *name, test))
            continue;
        if (search->shuns_ours && jack_port_is_mine(search->client, port)) {
            otherwise = FITS_LOOP;
            continue;
        }
        if (found)
            return FITS_SEVERAL;
        found = port;
    }
    *end = end_of(found);
    return found ? FITS_ONE : otherwise;
}

// A pair of other clients' ports may be for MIDI.
static const char *type_of(jack_client_t *client, const PortPair *pair)
{
    const jack_port_t *port = jack_port_by_name(client, pair->from);
    port = port ? port : jack_port_by_name(client, pair->to);
    return port && jack_port_type(port) ? jack_port_type(port) : JACK_DEFAULT_AUDIO_TYPE;
}

Fit look_up_configured(jack_client_t *client, const PortPair *pair, bool is_input, Ends *ends)
{
    End *end = is_input ? &ends->to : &ends->from;
    const char *wanted = is_input ? pair->to : pair->from;
    const End known = end_of(jack_port_by_name(client, wanted));
    *end = is_same(wanted, known.name) ? known : (End){0};
    if (end->name[0])
        return FITS_ONE;
    if (!known.name[0] && !strchr(wanted, '*'))
        return FITS_NONE;

    const jack_port_t *other =
        is_input ? port_named(client, ends->from.name) : jack_port_by_name(client, pair->to);
    const bool could_loop = !known.name[0] && other && jack_port_is_mine(client, other);
    const Search search = {client,
                           jack_get_ports(client, NULL, NULL, 0),
                           wanted,
                           type_of(client, pair),
                           is_input ? JackPortIsInput : JackPortIsOutput,
                           could_loop};
    if (!search.names)
        return FITS_NONE;
    Fit fit = find_only(&search, known.name[0] ? is_same : fits_pattern, end);
    jack_free((void *)search.names);
    // PipeWire's system:playback_1 is an alias that no port owns up to.
    if (fit == FITS_NONE && known.name[0]) {
        *end = known;
        fit = FITS_ONE;
    }
    return fit;
}

static jack_port_t *port_at(jack_client_t *client, const End *end)
{
    jack_port_t *port = port_named(client, end->name);
    return port && jack_port_uuid(port) == end->id ? port : NULL;
}

const char **end_connections(jack_client_t *client, const End *end)
{
    const jack_port_t *port = port_at(client, end);
    return port ? jack_port_get_all_connections(client, port) : NULL;
}

bool ends_are_current(jack_client_t *client, const Ends *ends)
{
    return port_at(client, &ends->from) && port_at(client, &ends->to);
}

bool ends_find_cable(jack_client_t *client, Ends *ends)
{
    const jack_port_t *from = port_at(client, &ends->from);
    End *far = from ? &ends->to : &ends->from;
    const char **others = end_connections(client, from ? &ends->from : &ends->to);
    bool found = false;
    for (const char **other = others; other && *other && !found; other++) {
        const End end = look_up_name(client, *other);
        found = end.name[0] && end.id == far->id;
        *far = found ? end : *far;
    }
    jack_free((void *)others);
    return found;
}
