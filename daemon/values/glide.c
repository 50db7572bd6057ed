#include "daemon/values/glide.h"

#include <string.h>

#include "daemon/base/clock.h"
#include "dsp/base/maths.h"

// Each step is smoothed into the one after next, so that they leave no stairs.
static const double STEP = 0.02, STEP_SMOOTHING_MS = 40;

void glide_ask(Store *store, double seconds)
{
    store->glide.asked = clip(seconds, 0, LONGEST_GLIDE);
}

static double progress(const Glide *glide)
{
    return 0.5 - 0.5 * cos(M_PI * clip((steady_clock() - glide->start) / glide->seconds, 0, 1));
}

static bool slides(const Entry *entry)
{
    const Param *param = entry->value->param;
    return param_is_live(param) && param->type == NUMBER && !(param->flags & PRECISE) &&
           entry->value != &entry->module->common[SMOOTHING];
}

// A switch, a shape or raw coefficients have no halfway, so their module crossfades instead.
static bool needs_crossfade(const Store *store, unsigned module)
{
    for (const Entry *entry = store_first(store, module); entry < store_end(store, module);
         entry++) {
        const Param *param = entry->value->param;
        if (entry_is_saved(entry) && (param->type != NUMBER || param->flags & PRECISE) &&
            memcmp(entry->before, entry->value->numbers, entry_bytes(entry)) != 0)
            return true;
    }
    return false;
}

// A new glide sets off from where the sound is, which may be partway through the last.
static void set_off(Store *store, unsigned module, double old_progress)
{
    const bool was_gliding = store->glide.modules.has[module];
    const bool is_touched = store->touched.has[module];
    const bool crossfades = is_touched && needs_crossfade(store, module);
    for (Entry *entry = store_first(store, module); entry < store_end(store, module); entry++) {
        const Value *value = entry->value;
        for (size_t i = 0; slides(entry) && i < value_size(value); i++) {
            const double was = is_touched ? entry->before[i] : value->numbers[i];
            entry->glide_from[i] =
                was_gliding
                    ? param_from_position(value->param, entry->glide_from[i], was, old_progress)
                    : was;
            if (crossfades)
                entry->glide_from[i] = value->numbers[i];
        }
    }
    if (crossfades)
        store->glide.crossfades[module] = fmin(store->glide.asked * 1000, MAX_SMOOTHING_MS);
    else
        module_set_add(&store->glide.modules, module);
}

static void cut_in(Store *store, unsigned module)
{
    for (Entry *entry = store_first(store, module); entry < store_end(store, module); entry++) {
        const Value *value = entry->value;
        for (size_t i = 0; entry->written && slides(entry) && i < value_size(value); i++)
            if (store->restoring || value_size(value) == 1 || value->numbers[i] != entry->before[i])
                entry->glide_from[i] = value->numbers[i];
    }
}

void glide_note_commit(Store *store)
{
    Glide *glide = &store->glide;
    if (glide->asked == 0) {
        for (unsigned i = 0; i < store->touched.count; i++)
            if (glide->modules.has[store->touched.members[i]])
                cut_in(store, store->touched.members[i]);
        return;
    }
    const double old_progress = glide->modules.count ? progress(glide) : 1;
    for (unsigned module = 0; module < store->chain->module_count; module++)
        if (store->touched.has[module] || glide->modules.has[module])
            set_off(store, module, old_progress);
    glide->start = glide->stepped = steady_clock();
    glide->seconds = glide->asked;
}

double glide_step(Store *store)
{
    Glide *glide = &store->glide;
    const double now = steady_clock();
    if (glide->modules.count && now >= glide->stepped + STEP) {
        glide->stepped = now;
        for (unsigned i = 0; i < glide->modules.count; i++)
            module_set_add(&store->unsent, glide->modules.members[i]);
        if (now >= glide->start + glide->seconds)
            module_set_clear(&glide->modules);
    }
    return glide->modules.count ? glide->stepped + STEP - now : INFINITY;
}

// The store's own transaction lends the module its halfway values, and takes them back.
static void write_halfway(Store *store, unsigned module)
{
    const double share = progress(&store->glide);
    for (Entry *entry = store_first(store, module); entry < store_end(store, module); entry++) {
        const Value *value = entry->value;
        for (size_t i = 0; slides(entry) && i < value_size(value); i++) {
            const double halfway =
                param_from_position(value->param, entry->glide_from[i], value->numbers[i], share);
            if (halfway != value->numbers[i])
                store_write(store, entry, i, &halfway, 1, entry->address);
        }
    }
}

void glide_write_present(Store *store)
{
    for (unsigned i = 0; i < store->glide.modules.count; i++)
        write_halfway(store, store->glide.modules.members[i]);
}

bool glide_halt(Store *store)
{
    if (!store->glide.modules.count)
        return false;
    glide_write_present(store);
    module_set_clear(&store->glide.modules);
    store_commit(store);
    return true;
}

void glide_stage(Store *store, unsigned module, double time)
{
    Glide *glide = &store->glide;
    const Module *staged = &store->chain->modules[module];
    const bool is_gliding = glide->modules.has[module];
    const double least = fmax(glide->crossfades[module], is_gliding ? STEP_SMOOTHING_MS : 0);
    glide->crossfades[module] = 0;
    if (is_gliding)
        write_halfway(store, module);
    engine_stage(store->engine, staged, time, fmax(number(&staged->common[SMOOTHING]), least));
    store_roll_back(store);
}
