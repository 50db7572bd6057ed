#include "daemon/control/feedback.h"

#include "daemon/base/clock.h"

// Tablets on Wi-Fi drop what comes in bursts.
enum { MESSAGES_A_SECOND = 2000, LONGEST_BURST = 32, LONGEST_STREAM_BURST = 256 };
static const double PACE = 0.004, METER_INTERVAL = 0.05; // seconds

// Runs with `place` as the number of each bit that is set.
#define EACH_BIT(bits)                      \
    for (uint64_t left = (bits), place = 0; \
         left && (place = (uint64_t)__builtin_ctzll(left), true); left &= left - 1)

static uint64_t bit(uint64_t place)
{
    return (uint64_t)1 << place;
}

static void mark_pending(Feedback *feedback, Feed *feed, uint64_t subscribers)
{
    EACH_BIT(subscribers & ~feed->pending)
        feedback->subscribers[place].pending++;
    feed->pending |= subscribers;
}

static void clear_pending(Feedback *feedback, Feed *feed, uint64_t subscribers)
{
    EACH_BIT(subscribers & feed->pending)
        feedback->subscribers[place].pending--;
    feed->pending &= ~subscribers;
}

static void mark_all_pending(Feedback *feedback, uint64_t subscribers)
{
    for (unsigned i = 0; i < feedback->feeds.count; i++)
        mark_pending(feedback, &feedback->feeds.feeds[i], subscribers);
}

static void drop(Feedback *feedback, uint64_t subscribers)
{
    for (unsigned i = 0; subscribers && i < feedback->feeds.count; i++) {
        clear_pending(feedback, &feedback->feeds.feeds[i], subscribers);
        feedback->feeds.feeds[i].listeners &= ~subscribers;
    }
    feedback->wants_some &= ~subscribers;
    feedback->present &= ~subscribers;
    feedback->wants_all &= ~subscribers;
}

bool feedback_bind(Feedback *feedback, const Setup *setup)
{
    feeds_free(&feedback->feeds);
    feedback->meter_time = 0;
    EACH_BIT(feedback->present)
        feedback->subscribers[place].pending = feedback->subscribers[place].cursor = 0;
    if (!feeds_build(&feedback->feeds, setup)) {
        drop(feedback, feedback->present);
        return false;
    }
    mark_all_pending(feedback, feedback->wants_all | (feedback->present & ~feedback->wants_some));
    return true;
}

void feedback_free(Feedback *feedback)
{
    feeds_free(&feedback->feeds);
}

static uint64_t subscriber_at(const Feedback *feedback, const Peer *to)
{
    EACH_BIT(feedback->present)
        if (peer_equal(&feedback->subscribers[place].to, to))
            return bit(place);
    return 0;
}

// The subscribers that are this sender. One that listens where it sends from is known by its
// socket. TouchOSC and oscsend send from one port and listen on another, so they are known only
// by their host.
static uint64_t subscribers_of(const Feedback *feedback, const Peer *peer)
{
    uint64_t found = 0;
    EACH_BIT(feedback->present) {
        const Subscriber *subscriber = &feedback->subscribers[place];
        if (peer_is_web(peer) || peer_equal(&subscriber->to, &subscriber->origin)
                ? peer_equal(&subscriber->to, peer)
                : host_equal(&subscriber->to.host, &peer->host))
            found |= bit(place);
    }
    return found;
}

static uint64_t find_or_add(Feedback *feedback, const Peer *origin, const Peer *to)
{
    if (subscriber_at(feedback, to))
        return subscriber_at(feedback, to);
    uint64_t chosen = 0;
    if (~feedback->present) {
        chosen = (uint64_t)__builtin_ctzll(~feedback->present);
    } else {
        EACH_BIT(feedback->present)
            if (feedback->subscribers[place].heard < feedback->subscribers[chosen].heard)
                chosen = place;
        drop(feedback, bit(chosen));
    }
    feedback->subscribers[chosen] =
        (Subscriber){.to = *to, .origin = *origin, .heard = steady_clock()};
    feedback->present |= bit(chosen);
    return bit(chosen);
}

void feedback_subscribe(Feedback *feedback, const Peer *peer, unsigned port)
{
    const Peer to = port ? peer_at_port(peer, port) : *peer;
    const uint64_t subscriber = find_or_add(feedback, peer, &to);
    feedback->wants_all |= subscriber;
    feedback->meter_time = fmin(feedback->meter_time, steady_clock() + METER_INTERVAL);
    mark_all_pending(feedback, subscriber);
}

void feedback_hear(Feedback *feedback, const Peer *peer)
{
    const Peer tablet = peer_at_port(peer, feedback->outbox->config->feedback_port);
    if (tablet.port && !peer_is_web(peer) &&
        !(subscriber_at(feedback, &tablet) & feedback->wants_all))
        feedback_subscribe(feedback, peer, tablet.port);
    EACH_BIT(subscribers_of(feedback, peer))
        feedback->subscribers[place].heard = steady_clock();
}

void feedback_unsubscribe(Feedback *feedback, const Peer *peer, unsigned port)
{
    const Peer to = peer_at_port(peer, port);
    uint64_t own = 0;
    EACH_BIT(feedback->wants_all)
        own |= peer_equal(&feedback->subscribers[place].origin, peer) ? bit(place) : 0;
    const uint64_t leaving = port  ? subscriber_at(feedback, &to)
                             : own ? own
                                   : subscribers_of(feedback, peer);
    feedback->wants_all &= ~leaving;
    drop(feedback, leaving & ~feedback->wants_some); // single addresses have their own IGNORE
}

void feedback_sync(Feedback *feedback, const Peer *peer)
{
    const uint64_t asker = find_or_add(feedback, peer, peer);
    mark_all_pending(feedback, asker | subscribers_of(feedback, peer));
}

void feedback_listen(Feedback *feedback, const Peer *peer, const char *address, bool send_now)
{
    Feed *feed = feedback->feeds.count ? feeds_find(&feedback->feeds, address) : NULL;
    if (!feed)
        return;
    const uint64_t subscriber = find_or_add(feedback, peer, peer);
    feedback->wants_some |= subscriber;
    feed->listeners |= subscriber;
    feedback->meter_time = fmin(feedback->meter_time, steady_clock() + METER_INTERVAL);
    mark_pending(feedback, feed, send_now ? subscriber : 0);
}

void feedback_ignore(Feedback *feedback, const Peer *peer, const char *address)
{
    Feed *feed = feedback->feeds.count ? feeds_find(&feedback->feeds, address) : NULL;
    if (feed) {
        feed->listeners &= ~subscriber_at(feedback, peer);
        clear_pending(feedback, feed, subscriber_at(feedback, peer) & ~feedback->wants_all);
    }
}

static void mark_changed(Feedback *feedback, unsigned first, unsigned end)
{
    for (Feed *feed = feedback->feeds.feeds + first; feed < feedback->feeds.feeds + end; feed++)
        if (feed_is_changed(&feedback->feeds, feed))
            mark_pending(feedback, feed, feedback->wants_all | feed->listeners);
}

void feedback_note_changes(Feedback *feedback)
{
    const Feeds *feeds = &feedback->feeds;
    if (!(feedback->wants_all | feedback->wants_some))
        return;
    const Store *store = feeds->setup->store;
    for (unsigned i = 0; i < store->touched.count; i++) {
        const unsigned module = store->touched.members[i];
        mark_changed(feedback, feeds->first[store->first_entry[module]],
                     feeds->first[store->first_entry[module + 1]]);
    }
    mark_changed(feedback, feeds->first[store->entry_count], feeds->count);
}

void feedback_note_message(Feedback *feedback, const Peer *peer, const char *address, bool exact)
{
    const uint64_t sender = subscribers_of(feedback, peer) & feedback->wants_all;
    Feed *feed = sender ? feeds_find(&feedback->feeds, address) : NULL;
    if (feed)
        (exact ? clear_pending : mark_pending)(feedback, feed, sender);
}

bool feedback_is_pending(const Feedback *feedback, const Peer *peer)
{
    EACH_BIT(subscribers_of(feedback, peer))
        if (feedback->subscribers[place].pending)
            return true;
    return false;
}

static bool is_reading(const Target *target)
{
    return target->entry->module->type->read && target->entry->value->param->flags & READ_ONLY;
}

// Returns whether there are any meters.
static bool mark_readings(Feedback *feedback)
{
    bool any = false;
    store_read_meters(feedback->feeds.setup->store);
    for (Feed *feed = feedback->feeds.feeds; feed < feedback->feeds.feeds + feedback->feeds.count;
         feed++) {
        const Target *target = feed->mapping ? &feed->mapping->axes[0].target : &feed->target;
        // A count such as `clips` goes out in its plain form alone.
        const bool is_for_all = target->entry->value->param->type == NUMBER ||
                                (!target->norm && !target->column) || feed->mapping;
        const uint64_t wanted = feed->listeners | (is_for_all ? feedback->wants_all : 0);
        if (wanted && is_reading(target)) {
            mark_pending(feedback, feed, wanted);
            any = true;
        }
    }
    return any;
}

static void serve(Feedback *feedback, uint64_t place, double now)
{
    Subscriber *subscriber = &feedback->subscribers[place];
    const Peer *to = &subscriber->to;
    const double earned = (now - subscriber->allowance_time) * MESSAGES_A_SECOND;
    subscriber->allowance =
        to->connection ? LONGEST_STREAM_BURST : fmin(subscriber->allowance + earned, LONGEST_BURST);
    subscriber->allowance_time = now;
    while (subscriber->pending && subscriber->allowance >= 1 &&
           outbox_line(feedback->outbox, to) == LINE_CLEAR) {
        Feed *feed = &feedback->feeds.feeds[subscriber->cursor];
        subscriber->cursor = (subscriber->cursor + 1) % feedback->feeds.count;
        if (feed->pending & bit(place)) {
            FeedMessage out;
            feed_read(feed, &out);
            outbox_send(feedback->outbox, to, &out.message);
            clear_pending(feedback, feed, bit(place));
            subscriber->allowance--;
        }
    }
}

double feedback_send(Feedback *feedback)
{
    const double now = steady_clock();
    const uint64_t subscribed = feedback->wants_all | feedback->wants_some;
    if (subscribed && now >= feedback->meter_time)
        feedback->meter_time = now + (mark_readings(feedback) ? METER_INTERVAL : 1);
    double wait = subscribed ? feedback->meter_time - now : INFINITY;

    EACH_BIT(feedback->present) {
        const Subscriber *subscriber = &feedback->subscribers[place];
        const bool is_gone = outbox_line(feedback->outbox, &subscriber->to) == LINE_GONE;
        if (!is_gone)
            serve(feedback, place, now);
        if (is_gone || (!subscriber->pending && !(subscribed & bit(place))))
            drop(feedback, bit(place));
        else if (subscriber->pending)
            wait = fmin(wait, PACE);
    }
    return wait;
}
