// A JACK client that is killed while it uses JACK's metadata. Most times it then holds a lock in
// that database, on which the server waits for ever.
#include <jack/jack.h>
#include <jack/metadata.h>
#include <unistd.h>

int main(void)
{
    jack_client_t *client = jack_client_open("dying", JackNoStartServer, NULL);
    const jack_port_t *port =
        client ? jack_port_register(client, "out", JACK_DEFAULT_AUDIO_TYPE, JackPortIsOutput, 0)
               : NULL;
    if (!port || jack_set_property(client, jack_port_uuid(port), "key", "value", NULL) != 0)
        return 1;
    alarm(1);
    char *value = NULL;
    char *type = NULL;
    while (jack_get_property(jack_port_uuid(port), "key", &value, &type) == 0) {
        jack_free(value);
        jack_free(type);
    }
    return 1;
}
