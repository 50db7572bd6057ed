// The way from a setup's values to its sound.
#include <math.h>

#include "daemon/values/setup.h"

bool setup_start(const Setup *setup, Report *report)
{
    setup_stop(setup);
    setup->playing->changer = changer_create(setup->store->chain, report);
    return setup->playing->changer != NULL;
}

bool setup_fits(const Setup *setup, Report *report)
{
    Engine *engine = engine_create(setup->store->chain, report);
    engine_destroy(engine);
    return engine != NULL;
}

bool setup_take_over(const Setup *setup, const Setup *old, const ChannelMap *map, Report *report)
{
    Changer *changer =
        changer_create_successor(old->playing->changer, setup->store->chain, map, report);
    if (changer) {
        setup->playing->changer = changer;
        old->playing->changer = NULL;
    }
    return changer != NULL;
}

void setup_stop(const Setup *setup)
{
    const Store *store = setup->store;
    changer_destroy(setup->playing->changer);
    setup->playing->changer = NULL;
    module_set_clear(&setup->playing->unsent);
    for (Entry *entry = store->entries; entry < store->entries + store->entry_count; entry++) {
        const Param *param = entry->value->param;
        const bool is_reading = entry->module->type->read && param->flags & READ_ONLY;
        for (size_t i = 0; is_reading && i < value_size(entry->value); i++)
            entry->value->numbers[i] = param->initial; // a meter hears nothing now
    }
}

Engine *setup_engine(const Setup *setup)
{
    return setup->playing->changer ? changer_engine(setup->playing->changer) : NULL;
}

void setup_commit(const Setup *setup, double now)
{
    Playing *playing = setup->playing;
    const ModuleSet *touched = &setup->store->touched;
    if (!playing->changer) // nothing sounds, so there is nothing to glide from
        glide_ask(setup->glide, 0);
    if (glide_note_commit(setup->glide, now) && playing->changer)
        changer_begin_glide(playing->changer);
    for (unsigned i = 0; playing->changer && i < touched->count; i++)
        module_set_add(&playing->unsent, touched->members[i]);
    store_commit(setup->store);
}

void setup_roll_back(const Setup *setup)
{
    glide_ask(setup->glide, 0);
    store_roll_back(setup->store);
}

double setup_step_glide(const Setup *setup, double now)
{
    return glide_step(setup->glide, now, &setup->playing->unsent);
}

static bool pass_on(const Setup *setup, unsigned index)
{
    return changer_request(setup->playing->changer, glide_module(setup->glide, index),
                           glide_take_smoothing(setup->glide, index) / 1000);
}

bool setup_has_room(const Setup *setup)
{
    return !setup->playing->changer || changer_has_room(setup->playing->changer);
}

Flush setup_flush(const Setup *setup, double time)
{
    Playing *playing = setup->playing;
    if (!playing->changer)
        return (Flush){true, INFINITY};
    // Half a change is never sent: the half that fits in memory might be the loud one.
    bool is_whole = true;
    for (unsigned i = 0; i < playing->unsent.count; i++)
        is_whole = is_whole && pass_on(setup, playing->unsent.members[i]);
    if (!is_whole)
        return (Flush){false, INFINITY};
    module_set_clear(&playing->unsent);
    if (!glide_is_under_way(setup->glide))
        changer_end_glide(playing->changer);
    const double samples = changer_update(playing->changer, time);
    return (Flush){changer_is_up_to_date(playing->changer), samples / setup->store->chain->rate};
}

void setup_read_meters(const Setup *setup)
{
    const Chain *chain = setup->store->chain;
    for (unsigned i = 0; setup_engine(setup) && i < chain->module_count; i++)
        engine_read(setup_engine(setup), &chain->modules[i]);
}
