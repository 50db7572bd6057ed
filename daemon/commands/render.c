// weftd render: a sound file through the same control core and engine that the daemon uses.
#include <math.h>
#include <signal.h>
#include <string.h>
#include <sys/stat.h>

#include "daemon/base/log.h"
#include "daemon/base/sound_file.h"
#include "daemon/commands/offline.h"
#include "daemon/commands/progress.h"
#include "daemon/script/player.h"

enum { DEFAULT_PERIOD = 256, CHUNK = 4096 };

typedef struct {
    const Options *options;
    SNDFILE *input;
    SF_INFO info;
    bool input_has_ended;
    Offline offline;
    Script script;
    Report script_report;
    Presets *presets; // NULL without --state
    Player *player;
    unsigned rate, period;
    uint64_t frames; // at most: an input may not know its length

    size_t chunk; // frames read and written at a time: whole periods
    float *interleaved;
    float *in[MAX_CHANNELS], *out[MAX_CHANNELS];
    Arena arena;
} Render;

static volatile sig_atomic_t interrupted;

static void on_signal(int number)
{
    interrupted = number;
}

static bool open_input(Render *render)
{
    const Options *options = render->options;
    if (!options->output || (!options->input && options->seconds < 0)) {
        log_error("render needs -o OUT, and -i IN or --seconds S; see weftd --help");
        return false;
    }
    render->rate = options->rate ? options->rate : DEFAULT_RATE;
    if (options->input) {
        render->input = sound_open(options->input, &render->info);
        if (!render->input)
            return false;
        render->rate = (unsigned)render->info.samplerate;
    }
    if (render->rate < LOWEST_RATE || render->rate > HIGHEST_RATE ||
        render->info.channels > MAX_CHANNELS) {
        log_error("%s has %d channels at %u Hz; the limits are %d channels, and %d to %d Hz",
                  options->input, render->info.channels, render->rate, MAX_CHANNELS, LOWEST_RATE,
                  HIGHEST_RATE);
        return false;
    }
    if (options->rate && options->rate != render->rate)
        log_warning("%s is at %u Hz, so --rate is not used", options->input, render->rate);
    render->frames = options->seconds < 0 ? (uint64_t)render->info.frames
                                          : (uint64_t)llround(options->seconds * render->rate);
    return sound_format_known(options->output);
}

static bool load_config(Render *render, Report *report)
{
    const unsigned channels = (unsigned)render->info.channels;
    Config *config = render->offline.config = config_load(render->options->config, report);
    if (!config)
        return false;
    offline_spare_inputs(&render->offline, render->options, report);
    if (channels && !config->jack.inputs)
        config->chain.inputs = channels;
    if (channels > 1 && channels != config->chain.inputs)
        report_error(report, config->jack.inputs->line,
                     "there are %u inputs, and %s has %u channels; give a mono file or one that "
                     "matches, or take \"inputs\" out",
                     config->chain.inputs, render->options->input, channels);
    return setup_create(&render->offline.setup, config, render->rate, report);
}

// The presets are only read: the player refuses the commands that write.
static bool open_player(Render *render)
{
    const char *state = render->options->state;
    const Chain *chain = render->offline.setup.store->chain;
    struct stat status;
    if (state && (stat(state, &status) != 0 || !S_ISDIR(status.st_mode))) {
        log_error("--state %s: there is no such folder; give the one that holds presets/", state);
        return false;
    }
    render->period = render->options->period ? render->options->period : DEFAULT_PERIOD;
    render->presets = state ? presets_open(state, -1) : NULL;
    if (!state || render->presets)
        render->player = player_open((PlayerParts){
            &render->offline.setup, &render->script, &render->script_report, render->presets,
            render->period, chain->inputs, .outputs = chain->output.format.channels});
    if (!render->player)
        log_error("out of memory");
    return render->player != NULL;
}

static bool load_script(Render *render)
{
    Report *report = &render->script_report;
    const Script *script = &render->script;
    const bool is_read = script_load(&render->script, render->options->script, report);
    if (!player_check(render->player) || !is_read)
        return false;
    for (unsigned i = 0; i < script->count; i++) {
        if (script_sample(&script->messages[i], render->rate) >= (double)render->frames) {
            report_warning(report, script->lines[i],
                           "the sound ends before this line's time; --seconds makes it longer");
            break;
        }
    }
    return true;
}

static bool prepare(Render *render)
{
    const Options *options = render->options;
    Report report = {0};
    if (!open_input(render))
        return false;
    bool fine = load_config(render, &report);
    log_report(&report, options->config);
    fine = fine && open_player(render);
    if (fine && options->script) {
        fine = load_script(render);
        log_report(&render->script_report, options->script);
    }
    fine = fine && setup_start(&render->offline.setup, &report);
    log_report(&report, options->config);
    return fine;
}

static bool make_buffers(Render *render)
{
    const unsigned period = render->period;
    const Chain *chain = render->offline.setup.store->chain;
    render->chunk = (size_t)(CHUNK + period - 1) / period * period;
    render->interleaved = ARENA_NEW(&render->arena, float, render->chunk *MAX_CHANNELS);
    for (unsigned i = 0; i < chain->inputs; i++) // a mono file feeds every input
        render->in[i] = i && render->info.channels <= 1
                            ? render->in[0]
                            : ARENA_NEW(&render->arena, float, render->chunk);
    for (unsigned i = 0; i < chain->output.format.channels; i++)
        render->out[i] = ARENA_NEW(&render->arena, float, render->chunk);
    if (render->arena.status != ARENA_OK)
        log_error("out of memory");
    return render->arena.status == ARENA_OK;
}

// With --seconds, silence follows the end of the file. Otherwise the sound ends there.
static bool read_chunk(Render *render, uint64_t now, size_t count)
{
    const size_t channels = (size_t)render->info.channels;
    if (!render->input)
        return true;
    const size_t got =
        (size_t)sf_readf_float(render->input, render->interleaved, (sf_count_t)count);
    for (size_t channel = 0; channel < channels && render->in[channel]; channel++)
        for (size_t i = 0; i < count; i++)
            render->in[channel][i] = i < got ? render->interleaved[i * channels + channel] : 0;
    if (got < count && !render->input_has_ended && !sf_error(render->input))
        sound_ended(render->options->input, render->input, &render->info, now + got);
    render->input_has_ended |= got < count;
    if (got < count && render->options->seconds < 0)
        render->frames = now + got;
    if (sf_error(render->input))
        log_error("%s: cannot read it to the end: %s", render->options->input,
                  sf_strerror(render->input));
    return !sf_error(render->input);
}

static bool write_chunk(Render *render, SoundWriter *writer, size_t count)
{
    const size_t channels = render->offline.setup.store->chain->output.format.channels;
    for (size_t channel = 0; channel < channels; channel++)
        for (size_t i = 0; i < count; i++)
            render->interleaved[i * channels + channel] = render->out[channel][i];
    return sound_writer_write(writer, render->interleaved, count);
}

static size_t next_count(const Render *render, uint64_t now)
{
    return render->frames - now < render->chunk ? render->frames - now : render->chunk;
}

static bool play(Render *render)
{
    const Options *options = render->options;
    SoundWriter writer;
    signal(SIGINT, on_signal);
    signal(SIGTERM, on_signal);
    if (signal(SIGHUP, on_signal) == SIG_IGN) // under nohup
        signal(SIGHUP, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN); // a write then fails, and is cleared away like any other
    if (!make_buffers(render) ||
        !sound_writer_open(&writer, options->output, render->rate,
                           render->offline.setup.store->chain->output.format.channels,
                           render->frames))
        return false;

    Progress progress = progress_start();
    bool fine = true;
    for (uint64_t now = 0; fine && !interrupted && now < render->frames;) {
        fine = read_chunk(render, now, next_count(render, now));
        const size_t count = next_count(render, now);
        fine = fine &&
               player_run(render->player, (const float *const *)render->in, render->out, count) &&
               write_chunk(render, &writer, count);
        now += count;
        progress_update(&progress, (double)now / (double)render->frames);
    }
    progress_end(&progress);
    log_report(&render->script_report, options->script);
    if (interrupted)
        log_error("interrupted; %s was not written", options->output);
    return sound_writer_close(&writer, fine && !interrupted);
}

ExitStatus command_render(const Options *options)
{
    Render render = {.options = options};
    ExitStatus status = EXIT_WRONG;
    if (prepare(&render))
        status = play(&render) ? EXIT_FINE : EXIT_FAILED;
    if (render.input)
        sf_close(render.input);
    arena_free(&render.arena);
    player_close(render.player);
    presets_close(render.presets);
    script_free(&render.script);
    offline_close(&render.offline);
    return status;
}
