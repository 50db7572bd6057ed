// Works out which modules each source names, and the sources that the file leaves unsaid.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "dsp/base/hint.h"
#include "dsp/chain/builder.h"

static bool read_reference(const Builder *builder, Reference *reference, const Setting *given)
{
    if (given->kind != IS_TEXT)
        return report_error(builder->report, given->line,
                            "a source is a name in quotes, such as \"input\" or \"tone.2\", not %s",
                            setting_kind_name(given));
    char name[MAX_NAME + 2];
    const char *dot = strchrnul(given->text, '.');
    snprintf(name, sizeof name, "%.*s", (int)(dot - given->text), given->text);

    const Module *module = chain_find(builder->chain, name);
    if (!module && strcmp(name, "input") != 0) {
        Hint hint = {.word = name};
        hint_offer(&hint, "input");
        for (unsigned i = 0; i < builder->chain->module_count; i++)
            if (builder->chain->modules[i].name)
                hint_offer(&hint, builder->chain->modules[i].name);
        char *end = NULL;
        (void)strtod(given->text, &end);
        return report_error(builder->report, given->line, "no source \"%s\"; %s", given->text,
                            end != given->text ? "a number goes without quotes or a unit"
                                               : hint_text(&hint));
    }
    *reference = (Reference){.module = module ? (int)module->index : CHAIN_INPUT};
    if (!*dot)
        return true;
    const size_t digits = strspn(dot + 1, "0123456789");
    reference->channel = digits <= 6 ? (unsigned)strtoul(dot + 1, NULL, 10) : 0;
    if (dot[1 + digits] || !reference->channel)
        return report_error(builder->report, given->line,
                            "no source \"%s\"; channels count from 1, as in \"%s.1\"", given->text,
                            name);
    return true;
}

bool source_read(Builder *builder, Source *source, const Setting *given)
{
    const unsigned count = setting_length(given);
    source->line = given->line;
    source->given = true;
    if (!count)
        return report_error(builder->report, given->line,
                            "the list of sources is empty; name one, such as \"input\"");
    Reference *references = ARENA_NEW(builder->arena, Reference, count);
    for (unsigned i = 0; i < count; i++)
        if (!references || !read_reference(builder, &references[i], setting_item(given, i)))
            return false;
    source->references = references;
    source->reference_count = count;
    return true;
}

static void mark_used(Chain *chain, const Source *source)
{
    for (unsigned i = 0; i < source->reference_count; i++) {
        if (source->references[i].module == CHAIN_INPUT)
            continue;
        Module *module = &chain->modules[source->references[i].module];
        module->is_used = true;
        module->is_driver |= source->drives || source->declared;
    }
}

// The nearest module above `index` that is not a driver, or else the chain's input.
static int default_above(const Chain *chain, int index)
{
    do
        index--;
    while (index != CHAIN_INPUT && chain->modules[index].is_driver);
    return index;
}

static void set_default(Builder *builder, Source *source, int user, unsigned line)
{
    source->line = line;
    source->references = ARENA_NEW(builder->arena, Reference, 1);
    if (!source->references)
        return;
    source->references[0].module = default_above(builder->chain, user);
    source->reference_count = 1;
    mark_used(builder->chain, source);
}

static bool names(const Source *source, int module)
{
    for (unsigned i = 0; i < source->reference_count; i++)
        if (source->references[i].module == module)
            return true;
    return false;
}

// A generator that is scaled on its way to a parameter, in a chain whose inputs nothing hears.
static bool is_lfo_over_input(const Chain *chain, int generator)
{
    bool feeds_driver = false;
    bool input_is_heard = !chain->inputs || names(&chain->output, CHAIN_INPUT);
    for (const Module *module = chain->modules; module < chain->modules + chain->module_count;
         module++) {
        feeds_driver |= module->is_driver && names(&module->sources[0], generator);
        input_is_heard |= names(&module->sources[0], CHAIN_INPUT);
    }
    return feeds_driver && !input_is_heard;
}

// An LFO that drives nothing yet must not reach the loudspeakers in place of the sound.
static void check_default(const Builder *builder, const Source *source)
{
    const char *setting = source->name;
    if (source->given || !source->reference_count || source->references[0].module == CHAIN_INPUT)
        return;
    const Module *taken = &builder->chain->modules[source->references[0].module];
    const int above = default_above(builder->chain, (int)taken->index);
    if (taken->type->takes ||
        (above == CHAIN_INPUT ? !is_lfo_over_input(builder->chain, (int)taken->index)
                              : builder->chain->modules[above].is_used))
        return;
    const char *unheard = chain_name_of(builder->chain, above);
    report_error(builder->report, source->line,
                 "\"%s\" would default to the generator \"%s\" and leave \"%s\" unheard; say which "
                 "you mean: %s = \"%s\"; or %s = \"%s\";",
                 setting, taken->name, unheard, setting, unheard, setting, taken->name);
}

static void check_use(const Builder *builder)
{
    const Chain *chain = builder->chain;
    const unsigned errors_before = builder->report->errors;
    for (unsigned i = 0; i < chain->module_count; i++) {
        report_about(builder->report, chain->modules[i].name);
        check_default(builder, &chain->modules[i].sources[0]);
    }
    report_about(builder->report, NULL);
    check_default(builder, &chain->output);

    for (unsigned i = 0; builder->report->errors == errors_before && i < chain->module_count; i++) {
        const Module *module = &chain->modules[i];
        if (!module->is_used && !module->type->only_measures)
            report_warning(
                builder->report, module->line,
                "nothing listens to module \"%s\"; name it in an \"in\" or in \"output\"",
                module->name);
    }
}

void sources_default(Builder *builder)
{
    Chain *chain = builder->chain;
    bool all_read = !chain->output.given || chain->output.reference_count;
    mark_used(chain, &chain->output);
    for (unsigned i = 0; i < chain->module_count; i++) {
        all_read &= !chain->modules[i].broken;
        for (unsigned s = 0; s < chain->modules[i].source_count; s++)
            mark_used(chain, &chain->modules[i].sources[s]);
    }

    unsigned last_line = 0;
    for (unsigned i = 0; i < chain->module_count; i++) {
        Module *module = &chain->modules[i];
        last_line = module->line;
        if (!module->broken && module->type->takes && !module->sources[0].given)
            set_default(builder, &module->sources[0], (int)i, module->line);
    }
    if (!chain->output.given)
        set_default(builder, &chain->output, (int)chain->module_count, last_line);
    if (all_read)
        check_use(builder);
}
