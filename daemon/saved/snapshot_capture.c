// Makes a snapshot of a store's values.
#include "daemon/saved/identity.h"
#include "daemon/saved/snapshot.h"
#include "daemon/values/address.h"

typedef struct {
    const Store *store;
    const Glide *glide; // NULL to take the targets
    bool only_changes;
    Arena *arena;
} Capture;

// An empty list or group, with room for `room` items.
static Setting collection(const Capture *capture, SettingKind kind, size_t room)
{
    return (Setting){.kind = kind, .items = ARENA_NEW(capture->arena, Setting, room)};
}

// Does nothing if the arena has failed, so that one check at the end is enough.
static void add(Setting *parent, const char *name, Setting item)
{
    item.name = name;
    if (parent->items)
        parent->items[parent->count++] = item;
}

static Setting number_setting(double number)
{
    return (Setting){.kind = IS_NUMBER, .number = number};
}

static Setting text_setting(const char *text)
{
    return (Setting){.kind = IS_TEXT, .text = text};
}

static Setting capture_number(const Param *param, double number)
{
    if (param->type == CHOICE)
        return text_setting(param->choices[(size_t)number]);
    return (Setting){.kind = param->type == SWITCH ? IS_SWITCH : IS_NUMBER, .number = number};
}

// What was asked for, unless the glide is still on its way there.
static double number_to_save(const Capture *capture, const Entry *entry, size_t index)
{
    const Value *sounding = capture->glide ? glide_value(capture->glide, entry) : entry->value;
    return sounding->numbers[index] == entry->value->numbers[index] ? entry_asked(entry)[index]
                                                                    : sounding->numbers[index];
}

// One number stands for all channels where it can, and so still fits if their count changes.
// A row that a signal drives is an empty list.
static Setting capture_row(const Capture *capture, const Entry *entry, unsigned row)
{
    const Value *value = entry->value;
    const size_t first = (size_t)row * value->columns;
    if (value->signals && value->signals[row])
        return (Setting){.kind = IS_LIST};
    const double first_number = number_to_save(capture, entry, first);
    bool is_one = value->param->shape != LIST && value->param->shape != TABLE;
    for (unsigned i = 1; is_one && i < value->columns; i++)
        is_one = number_to_save(capture, entry, first + i) == first_number;
    if (is_one)
        return capture_number(value->param, first_number);
    Setting list = collection(capture, IS_LIST, value->columns);
    for (unsigned i = 0; i < value->columns; i++)
        add(&list, NULL, capture_number(value->param, number_to_save(capture, entry, first + i)));
    return list;
}

static Setting capture_value(const Capture *capture, const Entry *entry)
{
    if (!value_has_rows(entry->value))
        return capture_row(capture, entry, 0);
    Setting rows = collection(capture, IS_LIST, entry->value->rows);
    for (unsigned row = 0; row < entry->value->rows; row++)
        add(&rows, NULL, capture_row(capture, entry, row));
    return rows;
}

// Coefficients that were frozen from a shape count as changed, even if they equal the configured
// shape's: at another sample rate they would not.
static bool is_wanted(const Capture *capture, const Entry *entry)
{
    if (!entry_is_saved(entry))
        return false;
    bool wanted = !capture->only_changes || entry->starts_derived;
    for (size_t i = 0; !wanted && i < value_size(entry->value); i++)
        wanted = number_to_save(capture, entry, i) != entry_asked_configured(entry)[i];
    return wanted;
}

// Adds the wanted ones of a module's own values, or of one band's, to `group`. "configured" is what
// the file says, which unlike the values that follow from it is the same at any sample rate.
static void add_values(const Capture *capture, Setting *group, const Module *module,
                       const Value *values, unsigned room)
{
    const Entry *first = store_first(capture->store, module->index);
    const Entry *end = store_end(capture->store, module->index);
    const unsigned count_before = group->count;
    for (const Entry *entry = first; entry < end; entry++)
        if (entry_is_in(entry, values) && is_wanted(capture, entry))
            add(group, entry->value->param->name, capture_value(capture, entry));
    if (!capture->only_changes || group->count == count_before)
        return;
    Setting configured = collection(capture, IS_GROUP, room);
    for (const Entry *entry = first; entry < end; entry++)
        if (entry_is_in(entry, values) && param_is_live(entry->value->param) && entry->value->given)
            add(&configured, entry->value->param->name, *entry->value->given);
    add(group, "configured", configured);
}

// The most that a group holds beside values: name, type, configured and identity.
enum { MAX_LABELS = 4 };

static Setting capture_bands(const Capture *capture, const Module *module, const Value *bands)
{
    const unsigned count = bands->param->member_count;
    Setting list = collection(capture, IS_LIST, bands->rows);
    for (unsigned row = 0; row < bands->rows; row++) {
        Setting band = collection(capture, IS_GROUP, count + MAX_LABELS);
        add_values(capture, &band, module, value_members(bands, row), count);
        add(&band, "identity", number_setting(identity_of_band(bands, row)));
        add(&list, NULL, band);
    }
    return list;
}

static Setting capture_module(const Capture *capture, const Module *module)
{
    const unsigned count = module->type->param_count + COMMON_COUNT;
    const Value *unit = unit_of(module);
    const Value *bands = bands_of(module);
    Setting group = collection(capture, IS_GROUP, count + MAX_LABELS);
    add(&group, "name", text_setting(module->name));
    add(&group, "type", text_setting(module->type->name));
    if (unit)
        add(&group, unit->param->name, capture_number(unit->param, number(unit)));
    add_values(capture, &group, module, module->values, count);
    if (bands)
        add(&group, "identity", number_setting(identity_of_file(module)));
    if (bands && bands->rows)
        add(&group, bands->param->name, capture_bands(capture, module, bands));
    return group;
}

static const Setting *capture_all(const Capture *capture)
{
    const Store *store = capture->store;
    Setting modules = collection(capture, IS_LIST, store->chain->module_count);
    const Module *last = NULL;
    for (const Entry *entry = store->entries; entry < store->entries + store->entry_count;
         entry++) {
        if (entry->module != last && is_wanted(capture, entry)) {
            add(&modules, NULL, capture_module(capture, entry->module));
            last = entry->module;
        }
    }
    Setting *root = ARENA_NEW(capture->arena, Setting, 1);
    if (!root)
        return NULL;
    *root = collection(capture, IS_GROUP, 3);
    add(root, "version", number_setting(SNAPSHOT_VERSION));
    if (capture->only_changes)
        add(root, "rate", number_setting(store->chain->rate));
    add(root, "modules", modules);
    return capture->arena->status == ARENA_OK ? root : NULL;
}

const Setting *snapshot_capture(const Store *store, Arena *arena)
{
    return capture_all(&(Capture){.store = store, .arena = arena});
}

const Setting *snapshot_capture_changes(const Setup *setup, Arena *arena)
{
    return capture_all(&(Capture){setup->store, setup->glide, true, arena});
}
