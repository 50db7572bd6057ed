// weftd response: level, phase and group delay, as a table or a plot.
#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "daemon/base/file_writer.h"
#include "daemon/base/log.h"
#include "daemon/commands/offline.h"
#include "daemon/commands/plot.h"
#include "daemon/offline/linearity.h"
#include "dsp/base/maths.h"

// A spreadsheet would run a name that begins like a formula.
static void write_cell(FILE *out, const char *text)
{
    const bool is_formula = *text && strchr("=+-@", *text);
    const char *quote = strpbrk(text, ",\"") ? "\"" : "";
    fprintf(out, "%s%s", quote, is_formula ? "'" : "");
    for (; *text; text++)
        fprintf(out, *text == '"' ? "\"%c" : "%c", *text);
    fprintf(out, "%s,", quote);
}

static void write_table(FILE *out, const Plot *plot)
{
    const Response *response = plot->response;
    fputs("input,output,frequency_hz,level_db,phase_degrees,group_delay_ms\n", out);
    for (const Path *path = response->paths; path < response->paths + response->count; path++) {
        for (const Point *point = path->points; point < path->points + path->count; point++) {
            write_cell(out, jack_input_name(plot->jack, path->input).text);
            write_cell(out, jack_output_name(plot->jack, path->output).text);
            fprintf(out, "%.4f,%.4f,%.3f,%.5f\n", point->hz, point->level, point->phase,
                    point->delay);
        }
    }
}

static bool ends_in(const char *path, const char *ending)
{
    return path && strrchr(path, '.') && strcasecmp(strrchr(path, '.'), ending) == 0;
}

static bool save(const Plot *plot, const char *path)
{
    char *text = NULL;
    size_t size = 0;
    FILE *out = open_memstream(&text, &size);
    if (out)
        (ends_in(path, ".svg") ? plot_write : write_table)(out, plot);
    const int error = out && fclose(out) == 0 ? file_replace(path, text) : ENOMEM;
    if (error)
        log_error("%s: cannot write it: %s", path, strerror(error));
    free(text);
    return !error;
}

static ExitStatus measure(const Options *options, const Config *config, const Chain *chain)
{
    Report findings = {0};
    Probe probe = probe_begin(chain, INFINITY, &findings);
    Response response;
    bool fine = response_measure(&response, &probe) && linearity_check(&probe);
    if (fine && response.rings_on)
        report_warning(&findings, 0,
                       "the chain was still ringing when the recording ended, so its "
                       "sharpest peaks are too low");
    if (fine && !response.count)
        report_warning(&findings, 0, "no input reaches an output, so there is nothing to show");
    fine = fine &&
           save(&(Plot){&response, &config->jack, options->config, &findings}, options->output);
    log_report(&findings, options->config);
    arena_free(&response.arena);
    return fine ? EXIT_FINE : EXIT_FAILED;
}

ExitStatus command_response(const Options *options)
{
    if (!ends_in(options->output, ".svg") && !ends_in(options->output, ".csv")) {
        log_error("response needs -o OUT.svg or -o OUT.csv; see weftd --help");
        return EXIT_WRONG;
    }
    Report report = {0};
    Offline offline;
    const bool fine = offline_open(&offline, options, &report);
    log_report(&report, options->config);
    const ExitStatus status =
        fine ? measure(options, offline.config, offline.setup.store->chain) : EXIT_WRONG;
    offline_close(&offline);
    return status;
}
