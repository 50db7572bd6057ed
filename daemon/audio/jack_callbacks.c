// What libjack calls, on its own threads. None of these may make a request of the server.
#include "daemon/audio/jack_state.h"

static int on_process(jack_nframes_t count, void *context)
{
    JackLink *link = context;
    const float *in[MAX_CHANNELS];
    float *out[MAX_CHANNELS];
    // All inputs first: one that is wired to our own output is copied as it is fetched.
    for (unsigned i = 0; i < link->input_count; i++)
        in[i] = jack_port_get_buffer(link->inputs[i], count);
    for (unsigned i = 0; i < link->output_count; i++)
        out[i] = jack_port_get_buffer(link->outputs[i], count);

    // JACK's smoothed idea of when this period began is far steadier than the clock is here.
    jack_nframes_t frame = 0;
    jack_time_t start = 0;
    jack_time_t next = 0;
    float period = 0;
    Clock clock = {.start = 1e300, .per_sample = 1}; // with no time to go by, all is due
    if (jack_get_cycle_times(link->client, &frame, &start, &next, &period) == 0 && next > start)
        clock = (Clock){(double)start * 1e-6, (double)(next - start) * 1e-6 / count};

    engine_process(link->engine, in, out, count, clock);
    return 0;
}

static void on_shutdown(void *context)
{
    JackLink *link = context;
    link->server_lost = true;
    sem_post(&link->wake);
}

// Every filter and delay depends on the rate, so a new one is treated as a new server.
static int on_rate(jack_nframes_t rate, void *context)
{
    const JackLink *link = context;
    if (rate != link->rate)
        on_shutdown(context);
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
    link->xruns++;
    return 0;
}

static void on_port(jack_port_id_t id, int registered, void *context)
{
    JackLink *link = context;
    const jack_port_t *port = registered ? jack_port_by_id(link->client, id) : NULL;
    if (port) {
        cables_note_port(link, jack_port_name(port));
        sem_post(&link->wake);
    }
}

// The range over some ports, each with its own latency added if `own` is given.
static jack_latency_range_t range_over(jack_port_t *const *ports, unsigned count,
                                       const Latency *own, jack_latency_callback_mode_t mode)
{
    jack_latency_range_t all = {count ? UINT32_MAX : 0, 0};
    for (unsigned i = 0; i < count; i++) {
        jack_latency_range_t range;
        jack_port_get_latency_range(ports[i], mode, &range);
        range.min += own ? own[i].least : 0;
        range.max += own ? own[i].most : 0;
        all.min = range.min < all.min ? range.min : all.min;
        all.max = range.max > all.max ? range.max : all.max;
    }
    return all;
}

static void on_latency(jack_latency_callback_mode_t mode, void *context)
{
    const JackLink *link = context;
    if (mode == JackCaptureLatency) {
        const jack_latency_range_t before = range_over(link->inputs, link->input_count, NULL, mode);
        for (unsigned i = 0; i < link->output_count; i++) {
            jack_latency_range_t range = {before.min + link->latencies[i].least,
                                          before.max + link->latencies[i].most};
            jack_port_set_latency_range(link->outputs[i], mode, &range);
        }
    } else {
        jack_latency_range_t after =
            range_over(link->outputs, link->output_count, link->latencies, mode);
        for (unsigned i = 0; i < link->input_count; i++)
            jack_port_set_latency_range(link->inputs[i], mode, &after);
    }
}

void callbacks_set(JackLink *link)
{
    jack_set_process_callback(link->client, on_process, link);
    jack_on_shutdown(link->client, on_shutdown, link); // PipeWire never calls the "info" variant
    jack_set_sample_rate_callback(link->client, on_rate, link);
    jack_set_buffer_size_callback(link->client, on_period, link);
    jack_set_xrun_callback(link->client, on_xrun, link);
    jack_set_port_registration_callback(link->client, on_port, link);
    jack_set_latency_callback(link->client, on_latency, link);
}
