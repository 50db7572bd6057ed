// Plays a script with reloads in it, without JACK, so that a test owns the clock.
//
//   render_reloads STATE SCRIPT PERIOD CONFIG... <IN >OUT
//
// Each /weft/reload takes the next CONFIG; all have the same numbers of inputs and outputs. IN is
// one channel of raw floats at 48 kHz, and feeds every input. OUT is each output in turn.
#include <stdio.h>
#include <stdlib.h>

#include "daemon/base/log.h"
#include "daemon/saved/carry.h"
#include "daemon/script/player.h"

enum { MOST_FRAMES = 30 * DEFAULT_RATE };

typedef struct {
    char **paths; // those still to come
    Config *config;
    Setup setup;
} Box;

static ReloadResult reload(void *context, Report *report)
{
    Box *box = context;
    if (!changer_begin_reload(box->setup.playing->changer))
        return RELOAD_LATER;
    Setup setup = {0};
    ChannelMap map;
    char *unused = NULL;
    Config *config = *box->paths ? config_load(*box->paths++, report) : NULL;
    channel_map_same(&map, box->setup.store->chain);
    const bool fine = config && setup_create(&setup, config, DEFAULT_RATE, report) &&
                      carry_values(setup.store, &box->setup, &unused, report) &&
                      setup_take_over(&setup, &box->setup, &map, report);
    free(unused);
    if (!fine)
        changer_cancel_reload(box->setup.playing->changer);
    setup_destroy(fine ? &box->setup : &setup);
    config_free(fine ? box->config : config);
    if (fine)
        *box = (Box){box->paths, config, setup};
    return fine ? RELOAD_DONE : RELOAD_FAILED;
}

static bool play(Box *box, PlayerParts parts)
{
    static float sound[MOST_FRAMES];
    const size_t frames = fread(sound, sizeof *sound, MOST_FRAMES, stdin);
    parts.inputs = box->setup.store->chain->inputs;
    parts.outputs = box->setup.store->chain->output.format.channels;
    float *played = calloc(frames * parts.outputs + 1, sizeof *played);
    const float *in[MAX_CHANNELS];
    float *out[MAX_CHANNELS];
    for (unsigned i = 0; played && i < MAX_CHANNELS; i++) {
        in[i] = sound;
        out[i] = played + i % parts.outputs * frames;
    }
    Player *player = played ? player_open(parts) : NULL;
    const bool fine =
        player && setup_start(&box->setup, parts.report) && player_run(player, in, out, frames);
    if (fine)
        fwrite(played, sizeof *played, frames * parts.outputs, stdout);
    player_close(player);
    free(played);
    return fine;
}

int main(int argc, char **argv)
{
    static Report report;
    if (argc < 5 || !kernels_choose(NULL))
        return 2;
    Box box = {argv + 5, config_load(argv[4], &report), {0}};
    Script script = {0};
    Presets *presets = presets_open(argv[1], -1);
    const PlayerParts parts = {&box.setup,
                               &script,
                               &report,
                               presets,
                               (unsigned)strtoul(argv[3], NULL, 10),
                               .reload = reload,
                               .context = &box,
                               .config_path = "reloaded"};
    const bool fine = presets && box.config &&
                      setup_create(&box.setup, box.config, DEFAULT_RATE, &report) &&
                      script_load(&script, argv[2], &report) && play(&box, parts);
    log_report(&report, argv[2]);
    presets_close(presets);
    script_free(&script);
    setup_destroy(&box.setup);
    config_free(box.config);
    return !fine;
}
