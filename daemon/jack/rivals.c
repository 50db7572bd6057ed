// Holds a configured cable back while another stands in its place. JACK mixes all that feeds a
// port, and the mixture may be a woofer's signal on a tweeter.
#include <string.h>

#include "daemon/base/log.h"
#include "daemon/jack/link_state.h"

static bool is_ours(const JackLink *link, const Ends *ends)
{
    return ports_standing(link, &ends->from) != PORT_FOREIGN ||
           ports_standing(link, &ends->to) != PORT_FOREIGN;
}

static bool is_known_as(const Cables *cables, CableKind kind, const Ends *ends)
{
    for (const Cable *cable = cables->all; cable < cables->all + cables->count; cable++)
        if (cable->kind == kind && ends_are_same(&cable->ends, ends))
            return true;
    return false;
}

// A stale one is pulled first, or carries only the old chain.
static bool is_expected(const Cables *cables, const Cable *cable, const Ends *feed)
{
    return is_known_as(cables, CABLE_CONFIGURED, feed) || is_known_as(cables, CABLE_STALE, feed) ||
           (is_known_as(cables, CABLE_BY_HAND, feed) &&
            pairs_have(&cables->beside, cable->names.from, feed->to.name));
}

// Cables between other clients outlast weftd, so this one may be from an earlier file.
static bool is_sent_elsewhere(const JackLink *link, const End *source)
{
    const Cables *cables = &link->cables;
    for (const Cable *cable = cables->all; cable < cables->all + cables->count; cable++)
        if (cable->kind == CABLE_CONFIGURED && strcmp(cable->ends.from.name, source->name) == 0 &&
            !is_ours(link, &cable->ends))
            return true;
    return false;
}

// What is left is such as a desktop's player on the same sound card.
static bool is_rival(const JackLink *link, const Cable *cable, const Ends *feed)
{
    const Cables *cables = &link->cables;
    return is_same_client(feed->from.name, cable->ends.from.name) ||
           (is_ours(link, feed) && !is_known_as(cables, CABLE_CLAIMED, feed)) ||
           pairs_have(&cables->pulled, cable->ends.from.name, cable->ends.to.name) ||
           is_sent_elsewhere(link, &feed->from);
}

bool rivals_hold_back(const JackLink *link, Cable *cable)
{
    const End *to = &cable->ends.to;
    const char **sources = end_connections(link->client, to);
    End rival = {0};
    End stranger = {0};
    for (const char **name = sources; name && *name; name++) {
        const Ends feed = {look_up_name(link->client, *name), *to};
        if (ends_exist(&feed) && !is_expected(&link->cables, cable, &feed))
            *(is_rival(link, cable, &feed) ? &rival : &stranger) = feed.from;
    }
    jack_free((void *)sources);

    if (rival.name[0] && !cable->has_rival)
        log_warning("jack.connect: %s is not connected to %s while %s feeds that port; pull that "
                    "cable with jack_disconnect, or name it in jack.connect too if both are meant",
                    cable->ends.from.name, to->name, rival.name);
    if (!rival.name[0] && stranger.name[0] && cable->tries_left == TRIES)
        log_warning("jack.connect: %s joins %s in feeding %s; if they are not meant to be mixed, "
                    "pull a cable with jack_disconnect",
                    cable->ends.from.name, stranger.name, to->name);
    cable->has_rival = rival.name[0];
    return cable->has_rival;
}
