// weftd watch-jack: has systemd restart a JACK server that runs no cycles, or answers nobody.
//
// When its sound card is unplugged, jackd loses only its driver's thread. The process lives on for
// ever, and tells nobody. And after a client was killed while it held a lock in JACK's metadata,
// the cycles go on but no client can come or go. This runs beside it, in the same unit. If it
// cannot watch, it does nothing.
#include <stdatomic.h>
#include <systemd/sd-daemon.h>
#include <unistd.h>

#include "daemon/base/log.h"
#include "daemon/base/thread.h"
#include "daemon/commands/options.h"
#include "daemon/jack/open.h"

// Time is counted in ticks, so that being stopped ourselves is not taken for a stall.
enum { TICKS_A_SECOND = 5, STALL_SECONDS = 4, OPEN_SECONDS = 3 };

// A frozen client holds up the server's answers too, but only for 5 s at a time.
enum { UNANSWERED_SECONDS = 15 };

static const char NAME[] = "weft-watch";

typedef struct {
    jack_client_t *client;
    atomic_uint signs; // of life: cycles, or tries to open the client
    atomic_uint answers;
    atomic_bool freewheeling, is_over;
    _Atomic ExitStatus status;
} Watch;

static void wait_a_tick(void)
{
    usleep(1000000 / TICKS_A_SECOND);
}

static void on_shutdown(void *context)
{
    Watch *watch = context;
    watch->is_over = true;
}

static void on_freewheel(int starting, void *context)
{
    Watch *watch = context;
    watch->freewheeling = starting != 0;
}

// With no process callback, the client is not in the graph, and costs a cycle nothing.
static jack_client_t *open_client(Watch *watch)
{
    Cause cause = {""};
    jack_client_t *client = NULL;
    for (unsigned tick = 0; !client && tick < OPEN_SECONDS * TICKS_A_SECOND; tick++) {
        if (tick)
            wait_a_tick();
        client = open_checked_client(NAME, &cause);
        watch->signs++;
    }
    if (!client) {
        log_error("cannot watch JACK, so an unplugged card will not be recovered: %s",
                  cause.text[0] ? cause.text
                                : "there is no server; if it has a name, set JACK_DEFAULT_SERVER");
        return NULL;
    }
    jack_on_shutdown(client, on_shutdown, watch);
    jack_set_freewheel_callback(client, on_freewheel, watch);
    jack_activate(client); // only for those two
    return client;
}

// On a thread of its own, since it may wait for ever.
static void *keep_asking(void *context)
{
    Watch *watch = context;
    for (; !watch->is_over; sleep(1)) {
        char *answer = jack_get_uuid_for_client_name(watch->client, NAME);
        watch->answers += answer != NULL;
        jack_free(answer);
    }
    return NULL;
}

// On a thread of its own, since a server that has stalled never answers a new client.
static void *look_for_signs(void *context)
{
    Watch *watch = context;
    jack_client_t *client = watch->client = open_client(watch);
    pthread_t asker;
    if (client && !thread_start(&asker, keep_asking, watch)) {
        log_error("cannot watch JACK: out of memory or threads");
        client = NULL;
    }
    for (jack_nframes_t last = 0; client && !watch->is_over; wait_a_tick()) {
        const jack_nframes_t frame = jack_last_frame_time(client);
        watch->signs += frame != last || watch->freewheeling;
        last = frame;
    }
    watch->status = client ? EXIT_FINE : EXIT_FAILED;
    watch->is_over = true;
    return NULL;
}

static void ask_for_restart(void)
{
    if (sd_notify(0, "WATCHDOG=trigger") > 0)
        sleep(STALL_SECONDS); // systemd heeds only a sender that it still finds in the unit
    else
        log_error("there is no systemd to restart it; this command is for weft-jackd.service");
}

typedef struct {
    unsigned count, still_ticks;
} Progress;

// Call once a tick.
static bool has_stood_still(Progress *progress, unsigned count, unsigned seconds)
{
    *progress = (Progress){count, count == progress->count ? progress->still_ticks + 1 : 0};
    return progress->still_ticks >= seconds * TICKS_A_SECOND;
}

ExitStatus command_watch_jack(const Options *options)
{
    (void)options;
    static Watch watch;
    pthread_t thread;
    libjack_hush();
    if (!thread_start(&thread, look_for_signs, &watch)) {
        log_error("cannot start: out of memory or threads");
        return EXIT_FAILED;
    }
    for (Progress signs = {0}, answers = {0};; wait_a_tick()) {
        if (watch.is_over) // closing the client could hang, and there is nobody left to tell
            _exit((int)watch.status);
        if (has_stood_still(&signs, watch.signs, STALL_SECONDS)) {
            log_error("JACK has run no cycle for %d s; is its sound card unplugged?",
                      STALL_SECONDS);
            break;
        }
        if (has_stood_still(&answers, watch.answers, UNANSWERED_SECONDS)) {
            log_error("JACK has answered no request for %d s", UNANSWERED_SECONDS);
            break;
        }
    }
    ask_for_restart();
    _exit(EXIT_FAILED);
}
