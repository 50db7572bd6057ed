#include "dsp/chain/chain.h"

#include <string.h>

#include "dsp/base/hint.h"
#include "dsp/chain/builder.h"

Module *chain_find(const Chain *chain, const char *name)
{
    for (unsigned i = 0; i < chain->module_count; i++)
        if (chain->modules[i].name && strcmp(chain->modules[i].name, name) == 0)
            return &chain->modules[i];
    return NULL;
}

const char *chain_name_of(const Chain *chain, int module)
{
    return module == CHAIN_INPUT ? "input" : chain->modules[module].name;
}

static const ModuleType *read_type(const TypeList *types, Report *report, const Setting *group)
{
    const Setting *given = setting_find(group, "type");
    if (!given || given->kind != IS_TEXT) {
        report_error(report, given ? given->line : group->line,
                     "a module needs a type in quotes, such as type = \"gain\"; "
                     "`weftd modules` lists them");
        return NULL;
    }
    const ModuleType *type = type_list_find(types, given->text);
    if (!type) {
        Hint hint = {.word = given->text};
        type_list_offer(types, &hint);
        report_error(report, given->line, "no module type \"%s\"; %s", given->text,
                     hint_text(&hint));
    }
    return type && types->choose ? types->choose(types, type, group, report) : type;
}

static bool read_name(const Builder *builder, Module *module, const Setting *given)
{
    if (given && (given->kind != IS_TEXT || !is_plain_name(given->text)))
        return report_error(builder->report, given->line,
                            "a module's name is 1 to %d letters, digits, _ and -, in quotes",
                            MAX_NAME);
    if (!given && !module->type)
        return false;
    const char *name = given ? given->text : module->type->name;
    const unsigned line = given ? given->line : module->line;
    if (strcmp(name, "input") == 0 || strcmp(name, "weft") == 0)
        return report_error(builder->report, line, "the name \"%s\" is Weft's own; choose another",
                            name);
    const Module *twin = chain_find(builder->chain, name);
    if (twin)
        return report_error(builder->report, line,
                            "the module on line %u is called \"%s\" too; give this one a name "
                            "of its own, such as name = \"%s2\"",
                            twin->line, name, name);
    module->name = arena_copy_text(builder->arena, name); // a chain may outlast its configuration
    return module->name != NULL;
}

static bool identify(const Builder *builder, Module *module, const Setting *group)
{
    module->line = group->line;
    module->rate = builder->chain->rate;
    module->chain_inputs = builder->chain->inputs;
    if (group->kind != IS_GROUP)
        return report_error(builder->report, group->line,
                            "a module is a group, such as { type = \"gain\"; }, not %s",
                            setting_kind_name(group));
    const Setting *name = setting_find(group, "name");
    report_about(builder->report, name && name->kind == IS_TEXT ? name->text : NULL);
    module->type = read_type(builder->types, builder->report, group);
    report_about(builder->report, NULL);
    return read_name(builder, module, name) && module->type;
}

static bool plan(Builder *builder, Module *module, const Setting *group)
{
    if (!values_clip(builder, module) || !wire_input(builder, module) ||
        !wire_declared_inputs(builder, module))
        return false;
    module->out = module->in;
    module->channels = module->type->takes ? module->in.channels : 1;
    if (module->type->plan && !module->type->plan(module, builder->report))
        return false;
    if (module->out.channels > MAX_CHANNELS)
        return report_error(builder->report, module->line,
                            "its output would have more channels than the limit of %d on a wire",
                            MAX_CHANNELS);
    const bool wired = wire_signals(builder, module);
    if (!values_fit(builder, module, group) || !wired)
        return false;
    if (module->type->measure)
        module->measured = module->type->measure(module, builder->arena);
    return builder->arena->status == ARENA_OK;
}

// A broken module is passed over, and so are those that it feeds: their errors would be guesses.
static void build(Builder *builder, const ChainConfig *config)
{
    Chain *chain = builder->chain;
    const Setting *groups = config->modules->items;
    Module *const end = chain->modules + chain->module_count;

    for (Module *module = chain->modules; module < end; module++) {
        module->index = (unsigned)(module - chain->modules);
        module->broken = !identify(builder, module, &groups[module->index]);
    }
    for (Module *module = chain->modules; module < end; module++) {
        report_about(builder->report, module->name);
        module->broken = module->broken || !values_read(builder, module, &groups[module->index]);
        if (!module->broken && !module->common[SMOOTHING].given)
            module->common[SMOOTHING].numbers[0] = config->smoothing;
    }
    report_about(builder->report, NULL);
    if (config->output)
        source_read(builder, &chain->output, config->output);
    sources_default(builder);

    for (Module *module = chain->modules; module < end; module++) {
        report_about(builder->report, module->name);
        module->broken = module->broken || !plan(builder, module, &groups[module->index]);
    }
    for (Module *module = chain->modules; module < end; module++) {
        report_about(builder->report, module->name);
        if (!module->broken && module->loop_piece)
            wire_loop(builder, module);
    }
    report_about(builder->report, NULL);
    wire_output(builder);
}

static bool check_list(const ChainConfig *config, Report *report)
{
    const Setting *modules = config->modules;
    if (modules->kind != IS_LIST)
        return report_error(report, modules->line,
                            "\"modules\" is a list of groups: modules = ( { ... }, { ... } );");
    if (modules->count > MAX_MODULES)
        return report_error(report, modules->line, "%u modules are past the limit of %d",
                            modules->count, MAX_MODULES);
    unsigned total = 0;
    for (unsigned i = 0; i < modules->count; i++) {
        const ModuleType *type = type_list_named_in(config->types, &modules->items[i]);
        const Setting *bands = type ? setting_for(type, &modules->items[i], PURPOSE_BANDS) : NULL;
        total += bands && bands->count <= MAX_BANDS ? bands->count : 0;
    }
    return total <= MAX_CHAIN_BANDS ||
           report_error(
               report, modules->line,
               "%u bands in all are past the limit of %d; share them among several daemons", total,
               MAX_CHAIN_BANDS);
}

Chain *chain_create(const ChainConfig *config, double rate, Report *report)
{
    if (!check_list(config, report))
        return NULL;
    const unsigned errors_before = report->errors;
    size_t budget = MAX_GRAPH_BYTES;
    Arena arena = {.budget = &budget};
    Chain *chain = ARENA_NEW(&arena, Chain, 1);
    Module *modules = ARENA_NEW(&arena, Module, config->modules->count);
    if (modules) {
        *chain = (Chain){.rate = rate,
                         .inputs = config->inputs,
                         .modules = modules,
                         .module_count = config->modules->count,
                         .output = {.name = "output", .role = INPUT_SOUND}};
        Builder builder = {chain, config->types, &arena, report};
        build(&builder, config);
        if (report->errors == errors_before && arena.status == ARENA_OK)
            latency_trace(&builder);
    }
    if (arena.status != ARENA_OK)
        report_arena(report, config->modules->line, &arena);
    if (!modules || report->errors != errors_before) {
        arena_free(&arena);
        return NULL;
    }
    chain->arena = (Arena){.last = arena.last};
    chain->budget = budget;
    return chain;
}

Chain *chain_hold(Chain *chain)
{
    chain->holders++;
    return chain;
}

void chain_destroy(Chain *chain)
{
    if (chain && chain->holders-- == 0)
        arena_free(&chain->arena);
}
