// The link's own thread: one server after another.
#include <stdio.h>
#include <unistd.h>

#include "daemon/base/clock.h"
#include "daemon/base/log.h"
#include "daemon/base/thread.h"
#include "daemon/jack/link_state.h"
#include "daemon/jack/open.h"

static const double TICK = 0.2; // seconds between looks for a server, and at its load

// A server takes a moment to notice that the last holder of our name was killed.
enum { NAME_TRIES = 5, QUIET_FAILURES = 3, MOST_NEWS = 128 };

// Sleeps until woken, or for at most this long.
static void doze(JackLink *link, double seconds)
{
    const struct timespec until = to_timespec(steady_clock() + fmin(seconds, TICK));
    link->beats++;
    if (!link->stopping)
        sem_clockwait(&link->wake, CLOCK_MONOTONIC, &until);
    while (sem_trywait(&link->wake) == 0)
        continue;
}

static bool is_realtime(jack_client_t *client)
{
    int policy = SCHED_OTHER;
    struct sched_param parameters;
    if (jack_client_thread_id(client))
        pthread_getschedparam(jack_client_thread_id(client), &policy, &parameters);
    policy &= ~SCHED_RESET_ON_FORK;
    return policy == SCHED_FIFO || policy == SCHED_RR;
}

static void serve(JackLink *link)
{
    while (link_is_alive(link)) {
        link->load = jack_cpu_load(link->client);
        if (!link->freewheeling) // which drops real-time scheduling for a while
            link->realtime = is_realtime(link->client);
        callbacks_set_asked_latencies(link);
        const double wait = handover_tend(link);
        doze(link, fmin(wait, cables_tend(link)));
    }
}

// PipeWire tells the true rate only to a client that is active, with its first cycle.
static Cause play(JackLink *link)
{
    const unsigned cycles = link->cycles;
    link->rate = jack_get_sample_rate(link->client);
    link->period = jack_get_buffer_size(link->client);
    handover_begin(link);
    if (!link->rate || !link->period) // JACK1 takes clients while it opens the card
        return (Cause){"the server has no sample rate yet; its own log may say why"};
    callbacks_set(link);
    if (jack_activate(link->client) != 0)
        return libjack_cause("the server will not activate the client; its own log may say why");
    for (const double until = steady_clock() + TICK;
         link->cycles == cycles && steady_clock() < until && link_is_alive(link);)
        doze(link, GLANCE);
    serve(link);
    if (link->state == LINK_RUNNING || link->stopping)
        return (Cause){""};
    return libjack_cause("the server drops the client before it plays; its own log may say why");
}

// Closing cancels libjack's threads wherever they are. A server that is stopping keeps them busy
// with news for a moment, and one that is cancelled holding a lock hangs the close for ever.
static void close_client(JackLink *link)
{
    link_set_state(link, LINK_CLOSING);
    for (const double until = steady_clock() + TICK; link->server_lost && steady_clock() < until;)
        usleep(10000);
    jack_client_close(link->client);
}

// A server that is starting or stopping fails a try or two, which is no news.
static void count_failure(JackLink *link, const Cause *cause)
{
    link->failures = cause->text[0] ? link->failures + 1 : 0;
    if (link->failures == QUIET_FAILURES + 1)
        log_error("cannot play under JACK, and trying on: %s", cause->text);
}

static void *run(void *context)
{
    JackLink *link = context;
    bool told = false;
    for (unsigned clashes = 0; clashes < NAME_TRIES && !link->stopping; doze(link, TICK)) {
        Cause cause;
        link->server_lost = link->freewheeling = false;
        link->client = open_checked_client(link->name, &cause);
        if (!link->client) {
            if (!told)
                log_info("waiting for a JACK server");
            told = true;
            count_failure(link, &cause);
            continue;
        }
        clashes = has_own_name(link->client, link->name) ? 0 : clashes + 1;
        if (clashes == NAME_TRIES)
            log_error("the JACK name \"%s\" is taken; stop that client (another weftd?), or change "
                      "jack.name",
                      link->name);
        if (!clashes)
            cause = play(link);
        count_failure(link, &cause);
        close_client(link);
        handover_end(link);
        cables_lose_server(link);
        link->load = 0;
        link->realtime = told = false;
        link_set_state(link, clashes < NAME_TRIES ? LINK_WAITING : LINK_FAILED);
    }
    return NULL;
}

static void link_free(JackLink *link)
{
    cables_free(link);
    hand_cables_free(link->hand_given);
    hand_cables_free(link->hand_told);
    jack_plan_free(link->next_plan);
    sem_destroy(&link->wake);
    arena_free(&link->arena);
}

JackLink *jack_link_start(const char *name, int event_fd)
{
    Arena arena = {0};
    JackLink *link = ARENA_NEW(&arena, JackLink, 1);
    if (!link)
        return NULL;
    link->arena = arena;
    snprintf(link->name, sizeof link->name, "%s", name);
    link->event_fd = event_fd;
    sem_init(&link->wake, 0, 0);
    libjack_hush();
    const bool has_ring = ring_init(&link->port_news, &link->arena, MOST_NEWS * sizeof(PortNews));
    arena_prefault(&link->arena);
    if (has_ring && thread_start(&link->thread, run, link))
        return link;
    link_free(link);
    return NULL;
}

LinkStatus jack_link_status(const JackLink *link)
{
    const LinkState state = link->state; // first: what goes with a state is written before it
    return (LinkStatus){state,      link->is_replanning, link->rate,   link->period, link->xruns,
                        link->load, link->realtime,      link->cycles, link->beats};
}

// A plan that came too late for the last server, or the last rate, is dropped.
void jack_link_play(JackLink *link, JackPlan *plan)
{
    jack_plan_free(atomic_exchange(&link->next_plan, plan));
    link->is_replanning = false;
    atomic_compare_exchange_strong(&link->state, &(LinkState){LINK_NEEDS_ENGINE}, LINK_STARTING);
    sem_post(&link->wake);
}

void jack_link_replan(JackLink *link, JackPlan *plan)
{
    link->is_replanning = true;
    jack_plan_free(atomic_exchange(&link->next_plan, plan));
    sem_post(&link->wake);
}

HandCables *jack_link_take_hand_cables(JackLink *link)
{
    return atomic_exchange(&link->hand_told, NULL);
}

void jack_link_give_hand_cables(JackLink *link, HandCables *hand)
{
    hand_cables_free(atomic_exchange(&link->hand_given, hand));
    sem_post(&link->wake);
}

double jack_link_now(void)
{
    return (double)jack_get_time() * 1e-6;
}

bool jack_link_stop(JackLink *link, double seconds)
{
    if (!link)
        return true;
    link->stopping = true;
    sem_post(&link->wake);
    const struct timespec deadline = to_timespec(wall_clock() + seconds);
    if (pthread_timedjoin_np(link->thread, NULL, &deadline) != 0)
        return false;
    link_free(link);
    return true;
}
