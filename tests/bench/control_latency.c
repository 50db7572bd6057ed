// The time from sending a packet to the end of the callback that applies it, as seen by a JACK
// client just downstream. weftd must put out /sine/offset with no smoothing.
//
//   control_latency PORT COUNT          prints one time a line, in microseconds
#include <jack/jack.h>
#include <lo/lo.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

typedef struct {
    jack_port_t *port;
    _Atomic float value;
    _Atomic jack_time_t changed;
} Listener;

static int process(jack_nframes_t count, void *context)
{
    Listener *listener = context;
    const float *in = jack_port_get_buffer(listener->port, count);
    if (in[count - 1] != listener->value) {
        listener->changed = jack_get_time();
        listener->value = in[count - 1];
    }
    return 0;
}

int main(int argc, char **argv)
{
    static Listener listener;
    jack_client_t *client =
        argc == 3 ? jack_client_open("listener", JackNoStartServer, NULL) : NULL;
    if (!client)
        return 2;
    listener.port = jack_port_register(client, "in", JACK_DEFAULT_AUDIO_TYPE, JackPortIsInput, 0);
    jack_set_process_callback(client, process, &listener);
    if (jack_activate(client) != 0 || jack_connect(client, "weft:out_1", "listener:in") != 0)
        return 1;

    lo_address weft = lo_address_new("127.0.0.1", argv[1]);
    for (long n = 1; n <= strtol(argv[2], NULL, 10); n++) {
        usleep((useconds_t)(n * 7919 % 5333)); // to land all over the period
        const jack_time_t sent = jack_get_time();
        lo_send(weft, "/sine/offset", "f", (float)n);
        while (listener.value != (float)n)
            if (usleep(500) != 0 || jack_get_time() > sent + 5000000)
                return 1;
        printf("%ld\n", (long)(listener.changed - sent));
    }
    lo_address_free(weft);
    return jack_client_close(client);
}
