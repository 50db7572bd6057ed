#include "daemon/commands/offline.h"

#include <string.h>
#include <sys/stat.h>

#include "daemon/config/files.h"

bool offline_open(Offline *offline, const Options *options, Report *report)
{
    *offline = (Offline){.config = config_load(options->config, report)};
    if (!offline->config)
        return false;
    offline_spare_inputs(offline, options, report);
    return setup_for_jack(&offline->setup, offline->config,
                          options->rate ? options->rate : DEFAULT_RATE, report) &&
           setup_fits(&offline->setup, report);
}

void offline_close(Offline *offline)
{
    setup_destroy(&offline->setup);
    config_free(offline->config);
}

static bool is_same_file(const char *a, const char *b)
{
    struct stat first;
    struct stat second;
    return a && b && stat(a, &first) == 0 && stat(b, &second) == 0 && S_ISREG(first.st_mode) &&
           first.st_dev == second.st_dev && first.st_ino == second.st_ino;
}

static void spare_file(const Setting *file, const Options *options, Report *report)
{
    char path[PATH_MAX];
    if (file && file->kind == IS_TEXT && files_find(path, file->text, options->config) &&
        is_same_file(path, options->output))
        report_error(report, file->line,
                     "the output would replace this file; give it another name");
}

void offline_spare_inputs(const Offline *offline, const Options *options, Report *report)
{
    const char *input =
        options->input && strcmp(options->input, "-") == 0 ? "/dev/stdin" : options->input;
    const char *const given[][2] = {
        {"input", input}, {"script", options->script}, {"configuration", options->config}};
    for (size_t i = 0; i < COUNT_OF(given); i++)
        if (is_same_file(given[i][1], options->output))
            report_error(report, 0,
                         "%s is both the %s and the output; give the output another name",
                         options->output, given[i][0]);

    const ChainConfig *chain = &offline->config->chain;
    for (unsigned i = 0; chain->modules->kind == IS_LIST && i < chain->modules->count; i++) {
        const Setting *group = &chain->modules->items[i];
        const ModuleType *type = type_list_named_in(chain->types, group);
        for (unsigned k = 0; type && k < type->param_count; k++)
            if (type->params[k].type == PATH)
                spare_file(setting_find(group, type->params[k].name), options, report);
    }
}
