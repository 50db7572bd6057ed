// Works out what each source carries, and checks that its user can take it.
#include "dsp/chain/builder.h"

static Format format_of(const Chain *chain, int module)
{
    return module == CHAIN_INPUT ? (Format){.channels = chain->inputs} : chain->modules[module].out;
}

static const char *first_name(const Chain *chain, const Source *source)
{
    return chain_name_of(chain, source->references[0].module);
}

// Advice for an error message: the module that turns `have` toward something in `takes`.
static const char *adapter(Format have, unsigned takes)
{
    if (have.size && !(takes & TAKES_FRAMES))
        return have.is_complex && !(takes & TAKES_COMPLEX)
                   ? "{ type = \"ifft\"; } (or \"real\") and { type = \"overlap\"; }"
                   : "{ type = \"overlap\"; }";
    if (!have.size && !(takes & TAKES_STREAM))
        return "{ type = \"frame\"; }";
    if (have.is_complex)
        return "{ type = \"real\"; }";
    return have.size ? "{ type = \"fft\"; } or { type = \"complex\"; }"
                     : "{ type = \"hilbert\"; } or { type = \"complex\"; }";
}

static unsigned takes_just(Format format)
{
    return (format.size ? TAKES_FRAMES : TAKES_STREAM) |
           (format.is_complex ? TAKES_COMPLEX : TAKES_REAL);
}

static bool suits(Format format, unsigned takes)
{
    return (takes_just(format) & takes) == takes_just(format);
}

static bool join(const Builder *builder, Source *source, Reference reference)
{
    const Chain *chain = builder->chain;
    const Format format = format_of(chain, reference.module);
    const char *name = chain_name_of(chain, reference.module);
    if (!format.channels)
        return report_error(builder->report, source->line,
                            "\"input\" has no channels, since jack.inputs is 0; raise that, or "
                            "start with a generator such as { type = \"pulse\"; }");
    if (reference.channel > format.channels)
        return report_error(builder->report, source->line,
                            "no source \"%s.%u\"; the last channel there is \"%s.%u\"", name,
                            reference.channel, name, format.channels);
    const Format so_far = source->format;
    if (so_far.channels && takes_just(format) != takes_just(so_far))
        return report_error(
            builder->report, source->line,
            "cannot join \"%s\", which is %s, to \"%s\", which is %s; add %s after it", name,
            format_describe(format).text, first_name(chain, source), format_describe(so_far).text,
            adapter(format, takes_just(so_far)));
    if (so_far.channels && !format_same_timing(format, so_far))
        return report_error(builder->report, source->line,
                            "cannot join \"%s\", which is %s, to \"%s\", which is %s; give them "
                            "the same size and hop",
                            name, format_describe(format).text, first_name(chain, source),
                            format_describe(so_far).text);
    source->format = format;
    source->format.channels = so_far.channels + (reference.channel ? 1 : format.channels);
    if (source->format.channels > MAX_CHANNELS)
        return report_error(builder->report, source->line,
                            "these sources join more channels than the limit of %d on a wire",
                            MAX_CHANNELS);
    return true;
}

// Fills in the source's format and outlets. Silent about a source that is broken already.
static bool resolve(const Builder *builder, Source *source)
{
    const Chain *chain = builder->chain;
    for (unsigned i = 0; i < source->reference_count; i++) {
        const Reference reference = source->references[i];
        if ((reference.module != CHAIN_INPUT && chain->modules[reference.module].broken) ||
            !join(builder, source, reference))
            return false;
    }
    Outlet *outlet = source->outlets = ARENA_NEW(builder->arena, Outlet, source->format.channels);
    for (unsigned i = 0; outlet && i < source->reference_count; i++) {
        const Reference reference = source->references[i];
        const unsigned count = reference.channel ? 1 : format_of(chain, reference.module).channels;
        for (unsigned channel = 0; channel < count; channel++)
            *outlet++ =
                (Outlet){reference.module, reference.channel ? reference.channel - 1 : channel};
    }
    return outlet && source->reference_count;
}

// A module that the source names and that does not lie above `user`, or NULL.
static const Module *named_below(const Chain *chain, const Source *source, const Module *user)
{
    for (unsigned i = 0; i < source->reference_count; i++)
        if (source->references[i].module >= (int)user->index)
            return &chain->modules[source->references[i].module];
    return NULL;
}

bool wire_input(Builder *builder, Module *module)
{
    const ModuleType *type = module->type;
    Source *source = &module->sources[0];
    const Module *below = named_below(builder->chain, source, module);
    if (!type->takes)
        return true;
    if (below) {
        if (type->plan_loop && type->plan_loop(module))
            return true;
        return report_error(builder->report, source->line,
                            "its source \"%s\" does not lie above it; move that up, or close a "
                            "feedback loop at a delay with feedthrough = false",
                            below->name);
    }
    if (!resolve(builder, source))
        return false;
    module->in = source->format;
    if (suits(module->in, type->takes))
        return true;
    return report_error(builder->report, source->line,
                        "\"%s\" is %s, and %s takes %s; add %s between them",
                        first_name(builder->chain, source), format_describe(module->in).text,
                        type->name, takes_text(type->takes), adapter(module->in, type->takes));
}

// Resolves a source other than `in`, which must have the timing of `in`.
static bool wire_beside_input(const Builder *builder, const Module *module, Source *source,
                              bool may_be_complex)
{
    const Module *below = named_below(builder->chain, source, module);
    if (below)
        return report_error(builder->report, source->line,
                            "\"%s\" %s \"%s\" but does not lie above it; move that up", below->name,
                            source->drives ? "drives" : "feeds", source->name);
    if (!resolve(builder, source))
        return false;

    const Format have = source->format;
    const char *name = first_name(builder->chain, source);
    Format wanted = module->in;
    wanted.is_complex = have.is_complex && may_be_complex;
    if (takes_just(have) != takes_just(wanted))
        return report_error(builder->report, source->line,
                            "\"%s\" is %s, and \"%s\" needs %s; add %s after it", name,
                            format_describe(have).text, source->name, format_describe(wanted).text,
                            adapter(have, takes_just(wanted)));
    if (!format_same_timing(have, wanted))
        return report_error(builder->report, source->line,
                            "\"%s\" is %s, and \"%s\" needs %s; give it that size and hop", name,
                            format_describe(have).text, source->name, format_describe(wanted).text);
    return true;
}

bool wire_declared_inputs(Builder *builder, Module *module)
{
    bool fine = true;
    for (Source *source = module->sources; source < module->sources + module->source_count;
         source++)
        if (source->declared)
            fine &= wire_beside_input(builder, module, source, source->declared->may_be_complex);
    return fine;
}

static bool wire_signal(const Builder *builder, Module *module, Source *source)
{
    const Param *param = source->drives;
    if (!wire_beside_input(builder, module, source, param->flags & COMPLEX_SIGNAL))
        return false;
    const Format have = source->format;
    const unsigned channels = param->shape == SINGLE ? 1 : module->channels;
    if (have.channels != 1 && have.channels != channels)
        return report_error(builder->report, source->line,
                            "the source of \"%s\" has %u channels where there %s %u; pick one, "
                            "such as \"%s.1\"",
                            param->name, have.channels, channels == 1 ? "is" : "are", channels,
                            first_name(builder->chain, source));
    module->out.is_complex |= have.is_complex;
    return true;
}

bool wire_signals(Builder *builder, Module *module)
{
    bool fine = true;
    for (unsigned i = 1; i < module->source_count; i++)
        if (module->sources[i].drives)
            fine &= wire_signal(builder, module, &module->sources[i]);
    return fine;
}

void wire_loop(Builder *builder, Module *module)
{
    Source *source = &module->sources[0];
    if (!resolve(builder, source))
        return;
    const char *name = first_name(builder->chain, source);
    if (!suits(source->format, TAKES_REAL | TAKES_STREAM))
        report_error(builder->report, source->line,
                     "\"%s\" is %s, and a feedback loop is a real stream; add %s after it", name,
                     format_describe(source->format).text,
                     adapter(source->format, TAKES_REAL | TAKES_STREAM));
    else if (source->format.channels != module->in.channels)
        report_error(builder->report, source->line,
                     "the loop is %u wide, but %u channel%s back from \"%s\"; set \"channels\" to "
                     "the width of the loop, and mix back to that many",
                     module->in.channels, source->format.channels,
                     source->format.channels == 1 ? " comes" : "s come", name);
}

void wire_output(Builder *builder)
{
    Source *output = &builder->chain->output;
    if (!resolve(builder, output) || suits(output->format, TAKES_REAL | TAKES_STREAM))
        return;
    report_error(builder->report, output->line,
                 "output: \"%s\" is %s, and JACK ports are real streams; add %s after it",
                 first_name(builder->chain, output), format_describe(output->format).text,
                 adapter(output->format, TAKES_REAL | TAKES_STREAM));
}
