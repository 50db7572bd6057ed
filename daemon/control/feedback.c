#include "daemon/control/feedback.h"

#include "daemon/control/control_state.h"

// Messages sent to one subscriber at a time: on a line with a feedback_rate, and on any other.
enum { LONGEST_PACED_BURST = 32, LONGEST_BURST = 256 };
static const double BURST_INTERVAL = 0.004, METER_INTERVAL = 0.05; // seconds

// Runs with `place` as the number of each bit that is set.
#define EACH_BIT(bits)                      \
    for (uint64_t left = (bits), place = 0; \
         left && (place = (uint64_t)__builtin_ctzll(left), true); left &= left - 1)

static uint64_t bit(uint64_t place)
{
    return (uint64_t)1 << place;
}

static double time_now(const Feedback *feedback)
{
    return control_clock(feedback->control, STEADY_TIME);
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

// /all would only repeat the plain address, so it goes to none but those who listen for it.
static uint64_t takers_of(const Feed *feed, uint64_t subscribers)
{
    return feed->target.is_linked ? subscribers & feed->listeners : subscribers;
}

static void mark_all_pending(Feedback *feedback, uint64_t subscribers)
{
    for (unsigned i = 0; i < feedback->feeds.count; i++) {
        Feed *feed = &feedback->feeds.feeds[i];
        mark_pending(feedback, feed, takers_of(feed, subscribers));
    }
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

void feedback_forget_sink(Feedback *feedback, const Sink *sink)
{
    EACH_BIT(feedback->present) {
        origin_forget_sink(&feedback->subscribers[place].to, sink);
        origin_forget_sink(&feedback->subscribers[place].asker, sink);
    }
}

static uint64_t subscriber_at(const Feedback *feedback, const Origin *to)
{
    EACH_BIT(feedback->present)
        if (origin_equal(&feedback->subscribers[place].to, to))
            return bit(place);
    return 0;
}

static uint64_t subscriber_at_port(const Feedback *feedback, const Origin *origin, unsigned port)
{
    const Origin to = origin_at_port(origin, port);
    return subscriber_at(feedback, &to);
}

// The subscribers that stand for this sender. One that listens where it sends from must match
// exactly. TouchOSC and oscsend send from one port and listen on another, so only their host can.
static uint64_t subscribers_of(const Feedback *feedback, const Origin *origin)
{
    uint64_t found = 0;
    EACH_BIT(feedback->present) {
        const Subscriber *subscriber = &feedback->subscribers[place];
        if (!origin->sink->may_listen_elsewhere || origin_equal(&subscriber->to, &subscriber->asker)
                ? origin_equal(&subscriber->to, origin)
                : host_equal(&subscriber->to.host, &origin->host))
            found |= bit(place);
    }
    return found;
}

// When all places are taken, the subscriber that has been silent longest loses its own.
static uint64_t find_or_add(Feedback *feedback, const Origin *asker, const Origin *to)
{
    EACH_BIT(subscriber_at(feedback, to)) {
        feedback->subscribers[place].to.path = to->path;
        return bit(place);
    }
    uint64_t chosen = 0;
    if (~feedback->present) {
        chosen = (uint64_t)__builtin_ctzll(~feedback->present);
    } else {
        EACH_BIT(feedback->present)
            if (feedback->subscribers[place].heard < feedback->subscribers[chosen].heard)
                chosen = place;
        drop(feedback, bit(chosen));
    }
    feedback->subscribers[chosen] = (Subscriber){
        .to = *to, .asker = *asker, .heard = time_now(feedback), .allowance = LONGEST_PACED_BURST};
    feedback->present |= bit(chosen);
    return bit(chosen);
}

void feedback_subscribe(Feedback *feedback, const Origin *origin, unsigned port)
{
    const Origin to = port ? origin_at_port(origin, port) : *origin;
    const uint64_t subscriber = find_or_add(feedback, origin, &to);
    feedback->wants_all |= subscriber;
    feedback->meter_time = fmin(feedback->meter_time, time_now(feedback) + METER_INTERVAL);
    mark_all_pending(feedback, subscriber);
}

void feedback_hear(Feedback *feedback, const Origin *origin)
{
    const unsigned port = outbox_feedback_port(feedback->control, origin);
    if (port && !(subscriber_at_port(feedback, origin, port) & feedback->wants_all))
        feedback_subscribe(feedback, origin, port);
    EACH_BIT(subscribers_of(feedback, origin)) {
        Subscriber *subscriber = &feedback->subscribers[place];
        subscriber->heard = time_now(feedback);
        // It may have turned to another of our addresses. At a port that it gave, it must ask
        // again: this could be another program on its host.
        if (origin_equal(&subscriber->to, origin) || subscriber->to.port == port)
            subscriber->to.path = origin->path;
    }
}

void feedback_unsubscribe(Feedback *feedback, const Origin *origin, unsigned port)
{
    uint64_t own = 0;
    EACH_BIT(feedback->wants_all)
        own |= origin_equal(&feedback->subscribers[place].asker, origin) ? bit(place) : 0;
    const uint64_t leaving = port  ? subscriber_at_port(feedback, origin, port)
                             : own ? own
                                   : subscribers_of(feedback, origin);
    feedback->wants_all &= ~leaving;
    drop(feedback, leaving & ~feedback->wants_some); // single addresses have their own IGNORE
}

void feedback_sync(Feedback *feedback, const Origin *origin)
{
    const uint64_t asker = find_or_add(feedback, origin, origin);
    mark_all_pending(feedback, asker | subscribers_of(feedback, origin));
}

void feedback_listen(Feedback *feedback, const Origin *origin, const char *address, bool send_now)
{
    Feed *feed = feedback->feeds.count ? feeds_find(&feedback->feeds, address) : NULL;
    if (!feed)
        return;
    const uint64_t subscriber = find_or_add(feedback, origin, origin);
    feedback->wants_some |= subscriber;
    feed->listeners |= subscriber;
    feedback->meter_time = fmin(feedback->meter_time, time_now(feedback) + METER_INTERVAL);
    mark_pending(feedback, feed, send_now ? subscriber : 0);
}

void feedback_ignore(Feedback *feedback, const Origin *origin, const char *address)
{
    Feed *feed = feedback->feeds.count ? feeds_find(&feedback->feeds, address) : NULL;
    if (feed) {
        feed->listeners &= ~subscriber_at(feedback, origin);
        clear_pending(feedback, feed, subscriber_at(feedback, origin) & ~feedback->wants_all);
    }
}

static void mark_changed(Feedback *feedback, unsigned first, unsigned end)
{
    for (Feed *feed = feedback->feeds.feeds + first; feed < feedback->feeds.feeds + end; feed++)
        if (feed_is_changed(&feedback->feeds, feed))
            mark_pending(feedback, feed, takers_of(feed, feedback->wants_all) | feed->listeners);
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

void feedback_note_message(Feedback *feedback, const Origin *origin, const char *address,
                           bool exact)
{
    const uint64_t sender = subscribers_of(feedback, origin) & feedback->wants_all;
    Feed *feed = sender ? feeds_find(&feedback->feeds, address) : NULL;
    if (feed)
        (exact ? clear_pending : mark_pending)(feedback, feed, sender);
}

bool feedback_is_pending(const Feedback *feedback, const Origin *origin)
{
    EACH_BIT(subscribers_of(feedback, origin))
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
    control_read_meters(feedback->control);
    for (Feed *feed = feedback->feeds.feeds; feed < feedback->feeds.feeds + feedback->feeds.count;
         feed++) {
        const Target *target = feed->mapping ? &feed->mapping->axes[0].target : &feed->target;
        // A count such as `clips` is sent on its plain address only, without /N or /norm.
        const bool is_for_all = target->entry->value->param->type == NUMBER ||
                                (!target->norm && !target->column) || feed->mapping;
        const uint64_t wanted =
            feed->listeners | takers_of(feed, is_for_all ? feedback->wants_all : 0);
        if (wanted && is_reading(target)) {
            mark_pending(feedback, feed, wanted);
            any = true;
        }
    }
    return any;
}

static void send_burst(Feedback *feedback, uint64_t place, double now)
{
    Subscriber *subscriber = &feedback->subscribers[place];
    const Origin *to = &subscriber->to;
    const double rate = to->sink->feedback_rate;
    const double earned = (now - subscriber->allowance_time) * rate;
    subscriber->allowance =
        rate > 0 ? fmin(subscriber->allowance + earned, LONGEST_PACED_BURST) : LONGEST_BURST;
    subscriber->allowance_time = now;
    while (subscriber->pending && subscriber->allowance >= 1 &&
           control_line_state(feedback->control, to) == LINE_CLEAR) {
        Feed *feed = &feedback->feeds.feeds[subscriber->cursor];
        subscriber->cursor = (subscriber->cursor + 1) % feedback->feeds.count;
        if (feed->pending & bit(place)) {
            FeedMessage out;
            feed_read(feed, &out);
            control_send(feedback->control, to, &out.message);
            clear_pending(feedback, feed, bit(place));
            subscriber->allowance--;
        }
    }
}

double feedback_send(Feedback *feedback)
{
    if (!feedback->present)
        return INFINITY;
    const double now = time_now(feedback);
    const uint64_t subscribed = feedback->wants_all | feedback->wants_some;
    if (subscribed && now >= feedback->meter_time)
        feedback->meter_time = now + (mark_readings(feedback) ? METER_INTERVAL : 1);
    double wait = subscribed ? feedback->meter_time - now : INFINITY;

    EACH_BIT(feedback->present) {
        const Subscriber *subscriber = &feedback->subscribers[place];
        const bool is_gone = control_line_state(feedback->control, &subscriber->to) == LINE_GONE;
        if (!is_gone)
            send_burst(feedback, place, now);
        if (is_gone || (!subscriber->pending && !(subscribed & bit(place))))
            drop(feedback, bit(place));
        else if (subscriber->pending)
            wait = fmin(wait, BURST_INTERVAL);
    }
    return wait;
}
