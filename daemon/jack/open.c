#include "daemon/jack/open.h"

#include <errno.h>
#include <jack/session.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#pragma weak jack_get_version_string // JACK1's library lacks it

enum { TRIES = 4, LOOKS = 10, LOOK_US = 5000 };

static _Thread_local char complaint[200];

static void note_complaint(const char *message)
{
    if (!complaint[0])
        snprintf(complaint, sizeof complaint, "%.*s", (int)strcspn(message, "\n"), message);
}

static void ignore_message(const char *message)
{
    (void)message;
}

void libjack_hush(void)
{
    jack_set_error_function(note_complaint);
    jack_set_info_function(ignore_message);
}

bool libjack_is_pipewire(void)
{
    return jack_get_version_string && strstr(jack_get_version_string(), "PipeWire");
}

Cause libjack_cause(const char *what)
{
    Cause cause;
    snprintf(cause.text, sizeof cause.text, complaint[0] ? "%s (libjack: %s)" : "%s", what,
             complaint);
    return cause;
}

static Cause cause_of(jack_status_t status, const char *name)
{
    if (strlen(name) >= (size_t)jack_client_name_size())
        return libjack_cause("jack.name is too long for this JACK; shorten it");
    if (status & JackVersionError)
        return libjack_cause("the server is of another version than libjack; restart it");
    if (status & JackShmFailure)
        return libjack_cause("its shared memory is out of reach; is /dev/shm full, or private?");
    if (!(status & JackServerFailed))
        return libjack_cause("the server refuses the client; its own log may say why");
    if (!complaint[0] || strstr(complaint, strerror(ENOENT)) ||
        strstr(complaint, strerror(ECONNREFUSED)))
        return (Cause){""};
    return libjack_cause("the server cannot be reached");
}

// JACK2 hides the reason when an exact name is refused, so see what name it gives instead. PipeWire
// may rename a client for all but itself, and the name then leads to the other.
bool has_own_name(jack_client_t *client, const char *name)
{
    if (strcmp(jack_get_client_name(client), name) != 0)
        return false;
    if (!libjack_is_pipewire())
        return true;
    char *own = jack_client_get_uuid(client);
    char *named = jack_get_uuid_for_client_name(client, name);
    const bool is_own = !own || !named || strcmp(own, named) == 0;
    jack_free(own);
    jack_free(named);
    return is_own;
}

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

jack_client_t *open_checked_client(const char *name, Cause *cause)
{
    for (unsigned tries = 1;; tries++) {
        jack_status_t status = 0;
        complaint[0] = '\0';
        jack_client_t *client = jack_client_open(name, JackNoStartServer, &status);
        *cause = client ? (Cause){""} : cause_of(status, name);
        if (!client || tries == TRIES || comes_right(client, name))
            return client;
        jack_client_close(client);
    }
}
