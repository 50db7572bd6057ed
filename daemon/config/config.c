#include "daemon/config/config.h"

#include <stdlib.h>

#include "daemon/base/text_file.h"
#include "daemon/config/files.h"
#include "daemon/config/settings.h"
#include "dsp/base/maths.h"
#include "dsp/modules/registry.h"

static double read_smoothing(const Setting *given, Report *report)
{
    const Param *param = &common_params[SMOOTHING];
    if (given && given->kind != IS_NUMBER)
        report_error(report, given->line, "\"smoothing\" is a number of ms, without quotes");
    if (!given || given->kind != IS_NUMBER)
        return param->initial;
    const double smoothing = clip(given->number, param->min, param->max);
    if (smoothing != given->number)
        report_warning(report, given->line,
                       "\"smoothing\" is %g, outside its range of %g to %g; clipped to %g",
                       given->number, param->min, param->max, smoothing);
    return smoothing;
}

static bool read_root(Config *config, const Setting *root, Report *report)
{
    static const char *const known[] = {"modules", "output",    "jack",    "osc",
                                        "http",    "smoothing", "version", NULL};
    if (!settings_check_version(root, CONFIG_VERSION, report))
        return false;
    settings_check_group(root, known, report);
    config->chain =
        (ChainConfig){.types = &builtin_types,
                      .modules = setting_find(root, "modules"),
                      .output = setting_find(root, "output"),
                      .smoothing = read_smoothing(setting_find(root, "smoothing"), report)};
    jack_config_read(config, setting_find(root, "jack"), report);
    osc_config_read(config, setting_find(root, "osc"), report);
    http_config_read(config, setting_find(root, "http"), report);
    if (config->arena.status != ARENA_OK)
        return report_no_memory(report);
    return config->chain.modules ||
           report_error(report, 1,
                        "there is no list of \"modules\"; add one, such as "
                        "modules = ( { type = \"gain\"; } );");
}

Config *config_parse(const char *text, Report *report)
{
    Config *config = calloc(1, sizeof *config);
    if (!config) {
        report_no_memory(report);
        return NULL;
    }
    const Setting *root = settings_parse(text, &config->arena, report);
    if (root && read_root(config, root, report))
        return config;
    config_free(config);
    return NULL;
}

Config *config_load(const char *path, Report *report)
{
    char *text = text_file_read(path, report);
    Config *config = text ? config_parse(text, report) : NULL;
    free(text);
    if (!config)
        return NULL;
    size_t budget = MAX_GRAPH_BYTES;
    config->arena.budget = &budget;
    files_read(&config->chain, path, &config->arena, report);
    config->arena.budget = NULL;
    if (config->arena.status == ARENA_OK)
        return config;
    report_error(
        report, 0, "%s",
        config->arena.status == ARENA_NO_MEMORY
            ? "out of memory"
            : "the impulse responses are past the limit of 1 GiB; use fewer or shorter ones");
    config_free(config);
    return NULL;
}

void config_free(Config *config)
{
    if (config)
        arena_free(&config->arena);
    free(config);
}
