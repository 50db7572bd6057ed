#include "daemon/values/setup.h"

#include <string.h>

#include "daemon/values/target.h"

static void destroy_chain(void *chain)
{
    chain_destroy(chain);
}

static bool create_parts(Setup *setup, Chain *chain, Report *report)
{
    if (!arena_adopt(&setup->arena, chain, destroy_chain))
        return report_no_memory(report);
    setup->store = store_create(chain, report);
    if (!setup->store)
        return false;
    setup->glide = glide_create(setup->store, &setup->arena);
    setup->playing = ARENA_NEW(&setup->arena, Playing, 1);
    if (setup->playing)
        setup->playing->unsent = module_set_create(&setup->arena, chain->module_count);
    return setup->arena.status == ARENA_OK || report_no_memory(report);
}

bool setup_create(Setup *setup, const Config *config, double rate, Report *report)
{
    Chain *chain = chain_create(&config->chain, rate, report);
    *setup = (Setup){0};
    if (chain && create_parts(setup, chain, report) &&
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
    if (setup->playing)
        changer_destroy(setup->playing->changer);
    store_destroy(setup->store);
    arena_free(&setup->arena);
    *setup = (Setup){0};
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
