// What libjack calls, on its own threads. None of these may make a request of the server, and
// any may be cancelled at any point, so they take no lock and allocate nothing.
#include <jack/metadata.h>
#include <string.h>

#include "daemon/jack/link_state.h"
#include "daemon/jack/open.h"

// JACK's smoothed idea of when this period began is far steadier than the clock is here.
static Clock clock_of(const JackLink *link, jack_nframes_t count)
{
    jack_nframes_t frame = 0;
    jack_time_t start = 0;
    jack_time_t next = 0;
    float period = 0;
    if (link->freewheeling ||
        jack_get_cycle_times(link->client, &frame, &start, &next, &period) != 0 || next <= start)
        return (Clock){.start = 1e300, .per_sample = 1}; // with no time to go by, all is due
    return (Clock){(double)start * 1e-6, (double)(next - start) * 1e-6 / count};
}

static void play(JackLink *link, Ports *ports, jack_nframes_t count)
{
    const float *in[2 * MAX_CHANNELS];
    float *out[2 * MAX_CHANNELS];
    const bool has_taken_over = engine_has_taken_over(ports->engine);
    // All inputs first: one that is wired to our own output is copied as it is fetched.
    for (unsigned i = 0; i < ports->input_count; i++)
        in[i] = ports->inputs[i] ? jack_port_get_buffer(ports->inputs[i], count) : link->silence;
    for (unsigned i = 0; i < ports->plan->outputs.with_old; i++)
        out[i] = i < ports->output_count && ports->outputs[i]
                     ? jack_port_get_buffer(ports->outputs[i], count)
                     : link->unused;
    engine_process(ports->engine, in, out, count, clock_of(link, count));
    ports->is_played = true;
    ports->has_taken_over = has_taken_over;
}

static void play_silence(const Ports *ports, jack_nframes_t count)
{
    for (unsigned i = 0; i < ports->output_count; i++)
        if (ports->outputs[i])
            memset(jack_port_get_buffer(ports->outputs[i], count), 0, count * sizeof(float));
}

// At a rate that it was not made for, a crossover would send bass to the tweeter.
static int on_process(jack_nframes_t count, void *context)
{
    JackLink *link = context;
    link->is_processing = true;
    Ports *ports = link->ports;
    if (ports->engine && ports->plan->rate == link->rate && count <= LONGEST_PERIOD)
        play(link, ports, count);
    else
        play_silence(ports, count);
    link->cycles++;
    link->is_processing = false;
    return 0;
}

static void on_shutdown(void *context)
{
    JackLink *link = context;
    link->server_lost = true;
    sem_post(&link->wake);
}

static int on_rate(jack_nframes_t rate, void *context)
{
    JackLink *link = context;
    link->rate = rate;
    sem_post(&link->wake);
    return 0;
}

static int on_period(jack_nframes_t period, void *context)
{
    JackLink *link = context;
    link->period = period;
    return 0;
}

static int on_xrun(void *context)
{
    JackLink *link = context;
    link->xruns += !link->freewheeling;
    return 0;
}

static void on_freewheel(int starting, void *context)
{
    JackLink *link = context;
    link->freewheeling = starting != 0;
}

static void on_port(jack_port_id_t id, int registered, void *context)
{
    (void)registered;
    JackLink *link = context;
    const jack_port_t *port = jack_port_by_id(link->client, id);
    const char *name = port ? jack_port_name(port) : NULL;
    PortNews news = {""};
    if (name && ring_space(&link->port_news) >= sizeof news) {
        memcpy(news.name, name, strnlen(name, sizeof news.name - 1));
        ring_put(&link->port_news, &news, sizeof news);
        ring_publish(&link->port_news);
    } else if (name) {
        link->news_lost = true;
    }
    sem_post(&link->wake);
}

static void on_connection(jack_port_id_t a, jack_port_id_t b, int connected, void *context)
{
    (void)a, (void)b, (void)connected;
    JackLink *link = context;
    sem_post(&link->wake);
}

static void on_property(jack_uuid_t subject, const char *key, jack_property_change_t change,
                        void *context)
{
    (void)subject, (void)change;
    JackLink *link = context;
    if (key && strncmp(key, CLAIMS_KEY, strlen(CLAIMS_KEY)) == 0) {
        link->claims_due = true;
        sem_post(&link->wake);
    }
}

// The range over the ports that have a path, each with that path added. `paths` go by `stride`.
static Latency range_over(jack_port_t *const *ports, unsigned count, const Latency *paths,
                          size_t stride, jack_latency_callback_mode_t mode)
{
    Latency all = NO_PATH;
    for (unsigned i = 0; i < count; i++) {
        const Latency path = paths[i * stride];
        jack_latency_range_t range;
        if (!ports[i] || !latency_is_known(path))
            continue;
        jack_port_get_latency_range(ports[i], mode, &range);
        all = latency_either(all, (Latency){range.min + path.least, range.max + path.most});
    }
    return all;
}

static void set_range(jack_port_t *port, jack_latency_callback_mode_t mode, Latency range,
                      Latency otherwise)
{
    range = latency_is_known(range) ? range : otherwise;
    if (port)
        jack_port_set_latency_range(port, mode, &(jack_latency_range_t){range.least, range.most});
}

static void set_latencies(JackLink *link, jack_latency_callback_mode_t mode)
{
    link->latency_readers++;
    const Ports *ports = link->ports;
    const JackPlan *plan = ports->plan;
    const unsigned inputs = plan ? plan->inputs.count : 0;
    const unsigned outputs = plan ? plan->outputs.count : 0;
    for (unsigned i = 0; mode == JackCaptureLatency && i < outputs; i++)
        set_range(ports->outputs[i], mode,
                  range_over(ports->inputs, inputs, plan->paths + i, outputs, mode), plan->own[i]);
    for (unsigned i = 0; mode == JackPlaybackLatency && i < inputs; i++)
        set_range(ports->inputs[i], mode,
                  range_over(ports->outputs, outputs, plan->paths + (size_t)i * outputs, 1, mode),
                  (Latency){0, 0});
    link->latency_readers--;
}

// JACK wants the ranges set from inside this callback.
static void on_latency(jack_latency_callback_mode_t mode, void *context)
{
    set_latencies(context, mode);
}

// PipeWire 0.3.65 can deadlock if they are. Setting a range makes its thread run what is queued
// for it, and a change of period that is queued takes the lock that is held for this callback.
static void on_pipewire_latency(jack_latency_callback_mode_t mode, void *context)
{
    JackLink *link = context;
    link->latencies_asked |= 1U << mode;
    sem_post(&link->wake);
}

void callbacks_set_asked_latencies(JackLink *link)
{
    const unsigned asked = atomic_exchange(&link->latencies_asked, 0);
    if (asked & 1U << JackCaptureLatency)
        set_latencies(link, JackCaptureLatency);
    if (asked & 1U << JackPlaybackLatency)
        set_latencies(link, JackPlaybackLatency);
}

void callbacks_set(JackLink *link)
{
    jack_set_process_callback(link->client, on_process, link);
    jack_on_shutdown(link->client, on_shutdown, link); // PipeWire never calls the "info" variant
    jack_set_sample_rate_callback(link->client, on_rate, link);
    jack_set_buffer_size_callback(link->client, on_period, link);
    jack_set_xrun_callback(link->client, on_xrun, link);
    jack_set_freewheel_callback(link->client, on_freewheel, link);
    jack_set_port_registration_callback(link->client, on_port, link);
    jack_set_port_connect_callback(link->client, on_connection, link);
    jack_set_property_change_callback(link->client, on_property, link);
    jack_set_latency_callback(link->client,
                              libjack_is_pipewire() ? on_pipewire_latency : on_latency, link);
}
