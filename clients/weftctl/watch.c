// weftctl watch: each change as a line, above a bar for each meter channel on a terminal.
#include <stdio.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "clients/weftctl/weftctl.h"
#include "daemon/base/clock.h"
#include "dsp/base/maths.h"

enum { QUIETEST_DB = -60, LOUD_DB = -6, LABEL_WIDTH = 24 };
static const double REDRAW = 0.05, GONE = 1; // seconds

// What one daemon has said. Each object has addresses as keys.
typedef struct {
    json_t *wanted; // the plain ones; true for those of levels
    json_t *latest; // their values
    json_t *heard;  // when each came last, in any form
    bool is_stale;  // a new one has come, so the chain has been reloaded
} Known;

typedef struct {
    const Invocation *invocation;
    bool has_bars;
    Known known[MAX_REMOTES];
    unsigned remote; // the one being listened to
    unsigned rows_drawn;
} Watch;

static void erase_bars(Watch *watch)
{
    if (watch->rows_drawn)
        printf("\033[%uA\033[J", watch->rows_drawn);
    watch->rows_drawn = 0;
}

static void draw_bar(const char *address, size_t channel, double db, int width)
{
    const double filled = width * clip(1 - db / QUIETEST_DB, 0, 1);
    const char *colour = db >= LOUD_DB ? "33" : "32";
    char label[LABEL_WIDTH + 1];
    snprintf(label, sizeof label, "%.19s %u", address, (unsigned char)(channel + 1));
    printf("%-*s %6.1f dB \033[%sm", LABEL_WIDTH, label, db, db >= 0 ? "31" : colour);
    for (int i = 0; i < width; i++)
        putchar(i + 0.5 < filled ? '#' : '.');
    puts("\033[0m");
}

static void draw_bars(Watch *watch)
{
    struct winsize screen = {0};
    ioctl(STDOUT_FILENO, TIOCGWINSZ, &screen);
    const int width = (int)clip((screen.ws_col ? screen.ws_col : 80) - LABEL_WIDTH - 12, 0, 60);
    const unsigned most_rows = (screen.ws_row ? screen.ws_row : 24U) * 2 / 3;
    erase_bars(watch);
    for (unsigned i = 0; i < watch->invocation->remote_count; i++) {
        const Known *known = &watch->known[i];
        for (void *at = json_object_iter(known->latest); at;
             at = json_object_iter_next(known->latest, at)) {
            const char *address = json_object_iter_key(at);
            const json_t *levels = json_object_iter_value(at);
            const bool is_level =
                json_is_true(json_object_get(known->wanted, address)) &&
                steady_clock() < json_real_value(json_object_get(known->heard, address)) + GONE;
            for (size_t k = 0;
                 is_level && k < json_array_size(levels) && watch->rows_drawn < most_rows; k++) {
                draw_bar(address, k, json_number_value(json_array_get(levels, k)), width);
                watch->rows_drawn++;
            }
        }
    }
}

static void on_message(void *context, const Remote *remote, const Message *message)
{
    Watch *watch = context;
    Known *known = &watch->known[watch->remote];
    known->is_stale |= !json_object_get(known->heard, message->address);
    json_object_set_new(known->heard, message->address, json_real(steady_clock()));
    const json_t *is_level = json_object_get(known->wanted, message->address);
    if (!is_level)
        return;
    json_t *values = args_to_json(message);
    const bool is_news = !json_equal(values, json_object_get(known->latest, message->address));
    json_object_set_new(known->latest, message->address, values);
    if (!is_news || (watch->has_bars && json_is_true(is_level)))
        return;
    erase_bars(watch);
    if (watch->invocation->json) {
        json_t *line = json_pack("{ss ss sO}", "daemon", remote->name, "address", message->address,
                                 "values", values);
        print_json(line);
        json_decref(line);
    } else {
        printf("%s%s%s ", remote->is_one_of_many ? remote->name : "",
               remote->is_one_of_many ? " " : "", message->address);
        print_values(values);
        putchar('\n');
    }
}

// Every value comes again, so none is missed while the parameters are being fetched.
static bool subscribe(Watch *watch, Remote *remote)
{
    Known *known = &watch->known[watch->remote];
    json_t *parameters = fetch_parameters(remote);
    for (size_t i = 0; i < json_array_size(parameters); i++) {
        const json_t *parameter = json_array_get(parameters, i);
        if (strcmp(text_of(parameter, "access"), "file") != 0)
            json_object_set_new(known->wanted, text_of(parameter, "address"),
                                json_boolean(flag_of(parameter, "level") &&
                                             strcmp(text_of(parameter, "access"), "read") == 0));
    }
    const bool fine = parameters && remote_ask(remote, (Message){.address = "/weft/subscribe"},
                                               on_message, watch);
    json_decref(parameters);
    known->is_stale = false;
    return fine;
}

// Ends only when a daemon or the reader of our output has gone.
ExitStatus ctl_watch(Invocation *invocation)
{
    Watch watch = {.invocation = invocation,
                   .has_bars = !invocation->json && isatty(STDOUT_FILENO)};
    for (unsigned i = 0; i < invocation->remote_count; i++)
        watch.known[i] = (Known){json_object(), json_object(), json_object(), true};
    bool fine = connect_all(invocation);
    for (double drawn = 0; fine; watch.remote = (watch.remote + 1) % invocation->remote_count) {
        Remote *remote = invocation->remotes[watch.remote];
        fine = watch.known[watch.remote].is_stale
                   ? subscribe(&watch, remote)
                   : remote_listen(remote, REDRAW / invocation->remote_count, on_message, &watch);
        if (fine && watch.has_bars && (!watch.rows_drawn || steady_clock() > drawn + REDRAW)) {
            draw_bars(&watch);
            drawn = steady_clock();
        }
        fine = fine && fflush(stdout) == 0;
    }
    for (Known *known = watch.known; known < watch.known + invocation->remote_count; known++) {
        json_decref(known->wanted);
        json_decref(known->latest);
        json_decref(known->heard);
    }
    return EXIT_FAILED;
}
