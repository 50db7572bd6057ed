// The link's own thread: one server after another.
#include <stdlib.h>
#include <string.h>
#include <sys/eventfd.h>

#include "daemon/audio/jack_state.h"
#include "daemon/clock.h"
#include "daemon/log.h"
#include "daemon/thread.h"

static const double TICK = 0.2; // seconds between looks for a server, and at its load

// A server takes a moment to notice that the last holder of our name was killed.
enum { NAME_TRIES = 5 };

static void doze(JackLink *link)
{
    const struct timespec until = to_timespec(steady_clock() + TICK);
    sem_clockwait(&link->wake, CLOCK_MONOTONIC, &until);
}

static void set_state(JackLink *link, LinkState state)
{
    link->state = state;
    eventfd_write(link->event_fd, 1);
}

static bool register_ports(JackLink *link)
{
    for (unsigned i = 0; i < link->input_count + link->output_count; i++) {
        const bool is_input = i < link->input_count;
        const unsigned index = is_input ? i : i - link->input_count;
        const PortName name = (is_input ? jack_input_name : jack_output_name)(link->config, index);
        jack_port_t *port = jack_port_register(link->client, name.text, JACK_DEFAULT_AUDIO_TYPE,
                                               is_input ? JackPortIsInput : JackPortIsOutput, 0);
        (is_input ? link->inputs : link->outputs)[index] = port;
        if (!port)
            return false;
    }
    return true;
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

static bool is_alive(const JackLink *link)
{
    return !link->stopping && !link->server_lost;
}

// False if the server is there and will not have us.
static bool play(JackLink *link)
{
    link->rate = jack_get_sample_rate(link->client);
    link->period = jack_get_buffer_size(link->client);
    callbacks_set(link);
    set_state(link, LINK_NEEDS_ENGINE);
    while (link->state == LINK_NEEDS_ENGINE && !link->stopping)
        doze(link);
    if (!is_alive(link))
        return true;

    if (!register_ports(link) || jack_activate(link->client) != 0) {
        doze(link); // a dying server says so shortly
        if (is_alive(link))
            log_error("JACK will not take %u more ports; start it with a larger --port-max",
                      link->input_count + link->output_count);
        return !is_alive(link);
    }
    cables_note_port(link, NULL);
    cables_connect(link, true);
    link->realtime = is_realtime(link->client);
    set_state(link, LINK_RUNNING);
    for (doze(link); is_alive(link); doze(link)) {
        cables_connect(link, false);
        link->load = jack_cpu_load(link->client);
        link->realtime = is_realtime(link->client);
    }
    return true;
}

static void *run(void *context)
{
    JackLink *link = context;
    const char *name = link->config->name;
    bool told = false;
    bool fine = true;
    for (unsigned clashes = 0; fine && !link->stopping; doze(link)) {
        // JACK2 hides the reason when an exact name is refused, so see what name it gives instead.
        link->server_lost = false;
        link->client = jack_client_open(name, JackNoStartServer, NULL);
        if (!link->client) {
            if (!told)
                log_info("waiting for a JACK server");
            told = true;
            continue;
        }
        clashes = strcmp(jack_get_client_name(link->client), name) == 0 ? 0 : clashes + 1;
        if (clashes == NAME_TRIES)
            log_error("the JACK name \"%s\" is taken; stop that client (another weftd?), or change "
                      "jack.name",
                      name);
        fine = clashes ? clashes < NAME_TRIES : play(link);
        jack_client_close(link->client);
        link->load = 0;
        link->realtime = told = false;
        set_state(link, fine ? LINK_WAITING : LINK_FAILED);
    }
    return NULL;
}

// libjack would print five lines for each look for a server.
static void ignore_message(const char *message)
{
    (void)message;
}

static void link_free(JackLink *link)
{
    cables_free(link);
    sem_destroy(&link->wake);
    free(link);
}

JackLink *jack_link_start(const JackConfig *config, int event_fd)
{
    JackLink *link = calloc(1, sizeof *link);
    if (!link)
        return NULL;
    link->config = config;
    link->event_fd = event_fd;
    sem_init(&link->wake, 0, 0);
    jack_set_error_function(ignore_message);
    jack_set_info_function(ignore_message);
    if (cables_create(link) && thread_start(&link->thread, run, link))
        return link;
    link_free(link);
    return NULL;
}

LinkStatus jack_link_status(const JackLink *link)
{
    const LinkState state = link->state; // first: what goes with a state is written before it
    return (LinkStatus){state, link->rate, link->period, link->xruns, link->load, link->realtime};
}

void jack_link_play(JackLink *link, Engine *engine, const Chain *chain)
{
    link->engine = engine;
    link->input_count = chain->inputs;
    link->output_count = chain->output.format.channels;
    for (unsigned i = 0; i < link->output_count; i++)
        link->latencies[i] = chain_latency_at(chain, chain->output.outlets[i]);
    link->state = LINK_STARTING;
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
    sem_post(&link->wake); // once to end the playing, once to end the waiting
    const struct timespec deadline = to_timespec(wall_clock() + seconds);
    if (pthread_timedjoin_np(link->thread, NULL, &deadline) != 0)
        return false;
    link_free(link);
    return true;
}
