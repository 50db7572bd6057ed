#include "daemon/jack/open.h"

#include <stdbool.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

enum { TRIES = 4, LOOKS = 10, LOOK_US = 5000 };

// A server has clients of its own, so one semaphore is too few. PipeWire has none.
static bool has_right_semaphores(void)
{
    FILE *maps = fopen("/proc/self/maps", "re");
    unsigned count = 0;
    bool any_dead = false;
    for (char line[512]; maps && fgets(line, sizeof line, maps);) {
        if (strstr(line, "/jack_sem.")) {
            count++;
            any_dead |= strstr(line, " (deleted)") != NULL;
        }
    }
    if (maps)
        fclose(maps);
    return !any_dead && count != 1;
}

// libjack's own thread may not have dealt with the server's news yet.
static bool comes_right(jack_client_t *client, const char *name)
{
    jack_free(jack_get_uuid_for_client_name(client, name)); // the server has then sent it all
    for (unsigned look = 0; look < LOOKS; look++) {
        if (has_right_semaphores())
            return true;
        usleep(LOOK_US);
    }
    return false;
}

jack_client_t *open_checked_client(const char *name)
{
    for (unsigned tries = 1;; tries++) {
        jack_client_t *client = jack_client_open(name, JackNoStartServer, NULL);
        if (!client || tries == TRIES || comes_right(client, name))
            return client;
        jack_client_close(client);
    }
}
