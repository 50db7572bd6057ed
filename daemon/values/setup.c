#include "daemon/values/setup.h"

#include <math.h>
#include <string.h>

#include "daemon/values/target.h"

bool setup_create(Setup *setup, const Config *config, double rate, Report *report)
{
    Chain *chain = chain_create(&config->chain, rate, report);
    *setup = (Setup){.store = chain ? store_create(chain, report) : NULL};
    if (setup->store) {
        setup->glide = glide_create(setup->store, &setup->arena);
        if (!setup->glide)
            report_no_memory(report);
    }
    if (setup->glide &&
        map_build(&setup->map, config->osc.map, setup->store, &setup->arena, report) &&
        !report->errors)
        return true;
    setup_destroy(setup);
    return false;
}

bool setup_for_jack(Setup *setup, const Config *config, double rate, Report *report)
{
    if (setup_create(setup, config, rate, report) &&
        jack_config_check(&config->jack, setup->store->chain, report))
        return true;
    setup_destroy(setup);
    return false;
}

void setup_destroy(Setup *setup)
{
    arena_free(&setup->arena);
    store_destroy(setup->store);
    *setup = (Setup){0};
}

void setup_commit(const Setup *setup, double now)
{
    if (!setup->store->engine) // nothing sounds, so there is nothing to glide from
        glide_ask(setup->glide, 0);
    glide_note_commit(setup->glide, now);
    store_commit(setup->store);
}

void setup_roll_back(const Setup *setup)
{
    glide_ask(setup->glide, 0);
    store_roll_back(setup->store);
}

bool setup_flush(const Setup *setup, double time)
{
    Store *store = setup->store;
    if (!store->unsent.count)
        return true;
    if (!store_can_flush(store))
        return false;
    for (unsigned i = 0; i < store->unsent.count; i++) {
        const Module *module = glide_module(setup->glide, store->unsent.members[i]);
        const double least = glide_take_smoothing(setup->glide, module->index);
        engine_stage(store->engine, module, time, fmax(number(&module->common[SMOOTHING]), least));
    }
    engine_publish(store->engine);
    module_set_clear(&store->unsent);
    return true;
}

MessageKind setup_kind_of(const Setup *setup, const Message *message)
{
    if (message_is_chatter(message) && !map_find(&setup->map, message->address))
        return KIND_CHATTER;
    if (strncmp(message->address, "/weft/", 6) == 0)
        return KIND_COMMAND;
    return message->count ? KIND_SET : KIND_READ;
}

typedef struct {
    Store *store;
    const Message *message;
    bool *exact;
    unsigned written;
    const char *why_skipped;
} Setter;

static const char *why_unsettable(const Target *target)
{
    const Rules *rules = target->entry->value->param->rules;
    if (target_why_fixed(target))
        return target_why_fixed(target);
    return rules && rules->why_idle ? rules->why_idle(target->entry->group) : NULL;
}

// A pattern skips what cannot be set, so that /*/gain works in a chain with a raw biquad.
static bool set_target(void *context, const Target *target, bool by_pattern, Refusal *refusal)
{
    Setter *setter = context;
    if (by_pattern && why_unsettable(target)) {
        setter->why_skipped = why_unsettable(target);
        return true;
    }
    setter->written++;
    return target_set(setter->store, target, setter->message, setter->exact, refusal);
}

bool setup_set(const Setup *setup, const Message *message, long *effort, bool *exact,
               Refusal *refusal)
{
    const Mapping *mapping = map_find(&setup->map, message->address);
    if (mapping)
        return mapping_set(setup->store, mapping, message, exact, refusal);
    Setter setter = {setup->store, message, exact, 0, NULL};
    return address_visit(setup->store, message->address, set_target, &setter, effort, refusal) &&
           (setter.written || refuse(refusal, "%s", setter.why_skipped));
}
