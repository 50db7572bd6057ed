// Records a JACK client's outputs, and plays a file into its inputs.
//
//   jack_probe OUT.wav MOST_SECONDS CLIENT [IN.wav]
//
// IN.wav loops, and is recorded too, as the last channels. For each number N on standard input
// it waits N more frames, and prints how many it has. At the end of its input it writes OUT.wav.
#include <jack/jack.h>
#include <sndfile.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

enum { MOST_PORTS = 64 };

// Player and recorder are separate clients, so that JACK runs CLIENT between them in one cycle.
typedef struct {
    jack_client_t *client;
    jack_port_t *ports[MOST_PORTS];
    size_t channels, frames;
    float *samples;
    atomic_size_t position;
    atomic_bool running;
} Deck;

static Deck decks[2];

// A synchronous server would wait a long time for a client that just vanished.
_Noreturn static void fail(const char *what)
{
    fprintf(stderr, "jack_probe: %s\n", what);
    for (size_t i = 0; i < 2; i++)
        if (decks[i].client)
            jack_client_close(decks[i].client);
    _exit(1);
}

static int play(jack_nframes_t count, void *context)
{
    Deck *deck = context;
    for (size_t channel = 0; deck->running && channel < deck->channels; channel++) {
        float *out = jack_port_get_buffer(deck->ports[channel], count);
        for (size_t i = 0; i < count; i++)
            out[i] = deck->samples[(deck->position + i) % deck->frames * deck->channels + channel];
    }
    deck->position += count;
    return 0;
}

static int record(jack_nframes_t count, void *context)
{
    Deck *deck = context;
    const size_t position = deck->position;
    if (!deck->running || position + count > deck->frames)
        return 0;
    for (size_t channel = 0; channel < deck->channels; channel++) {
        const float *in = jack_port_get_buffer(deck->ports[channel], count);
        for (size_t i = 0; i < count; i++)
            deck->samples[(position + i) * deck->channels + channel] = in[i];
    }
    deck->position += count;
    return 0;
}

static void open_deck(Deck *deck, const char *name, JackProcessCallback process)
{
    deck->client = jack_client_open(name, JackNoStartServer, NULL);
    if (!deck->client || jack_set_process_callback(deck->client, process, deck) != 0 ||
        jack_activate(deck->client) != 0)
        fail("no JACK server");
}

static const char *add_port(Deck *deck, unsigned long flags)
{
    char name[24];
    snprintf(name, sizeof name, "%zu", deck->channels + 1);
    if (deck->channels == MOST_PORTS)
        fail("too many ports");
    deck->ports[deck->channels] =
        jack_port_register(deck->client, name, JACK_DEFAULT_AUDIO_TYPE, flags, 0);
    return jack_port_name(deck->ports[deck->channels++]);
}

static const char **ports_of(const Deck *deck, const char *client, unsigned long flags)
{
    char pattern[128];
    snprintf(pattern, sizeof pattern, "^%s:", client);
    const char **ports = jack_get_ports(deck->client, pattern, NULL, flags);
    if (!ports && flags == JackPortIsOutput)
        fail("the client has no outputs");
    return ports;
}

static void start_player(Deck *player, Deck *recorder, const char *client, const char *path)
{
    SF_INFO info = {0};
    SNDFILE *file = sf_open(path, SFM_READ, &info);
    player->frames = (size_t)info.frames;
    player->samples = file ? calloc(player->frames, (size_t)info.channels * sizeof(float)) : NULL;
    if (!player->samples || sf_readf_float(file, player->samples, info.frames) != info.frames)
        fail("cannot read the input");
    sf_close(file);

    open_deck(player, "probe-player", play);
    for (int i = 0; i < info.channels; i++)
        jack_connect(player->client, add_port(player, JackPortIsOutput),
                     add_port(recorder, JackPortIsInput));
    const char **inputs = ports_of(player, client, JackPortIsInput);
    for (size_t i = 0; inputs && inputs[i] && player->channels; i++)
        jack_connect(player->client, jack_port_name(player->ports[i % player->channels]),
                     inputs[i]);
    jack_free((void *)inputs);
    player->running = true;
}

static void serve(const Deck *recorder)
{
    char line[32];
    while (fgets(line, sizeof line, stdin)) {
        const size_t until = recorder->position + strtoul(line, NULL, 10);
        for (unsigned waited = 0; recorder->position < until; waited++)
            if (waited > 30000 || usleep(1000) != 0)
                fail("the recording is full, or JACK has stopped");
        printf("%zu\n", (size_t)recorder->position);
        fflush(stdout);
    }
}

// libjack complains at length wherever memory cannot be locked.
static void ignore_message(const char *message)
{
    (void)message;
}

int main(int argc, char **argv)
{
    Deck *recorder = &decks[0];
    Deck *player = &decks[1];
    if (argc < 4)
        fail("usage: jack_probe OUT.wav MOST_SECONDS CLIENT [IN.wav]");
    jack_set_error_function(ignore_message);
    open_deck(recorder, "probe-recorder", record);
    const char **outputs = ports_of(recorder, argv[3], JackPortIsOutput);
    for (size_t i = 0; outputs[i]; i++)
        jack_connect(recorder->client, outputs[i], add_port(recorder, JackPortIsInput));
    jack_free((void *)outputs);
    if (argc > 4)
        start_player(player, recorder, argv[3], argv[4]);

    SF_INFO info = {.samplerate = (int)jack_get_sample_rate(recorder->client),
                    .channels = (int)recorder->channels,
                    .format = SF_FORMAT_WAV | SF_FORMAT_FLOAT};
    recorder->frames = strtoul(argv[2], NULL, 10) * (size_t)info.samplerate;
    recorder->samples = calloc(recorder->frames * recorder->channels + 1, sizeof(float));
    if (!recorder->samples)
        fail("out of memory");
    recorder->running = true;
    serve(recorder);
    recorder->running = false; // closing undoes the connections first

    jack_client_close(recorder->client);
    if (player->client)
        jack_client_close(player->client);
    recorder->client = player->client = NULL;
    const sf_count_t frames = (sf_count_t)recorder->position;
    SNDFILE *file = sf_open(argv[1], SFM_WRITE, &info);
    if (!file || sf_writef_float(file, recorder->samples, frames) != frames || sf_close(file) != 0)
        fail("cannot write the recording");
    return 0;
}
