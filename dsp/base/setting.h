// A configuration as a plain tree, whatever file format it came from.
#pragma once

#include <stdint.h>

#include "dsp/base/report.h"
#include "dsp/base/sound.h"

typedef enum { IS_NUMBER, IS_SWITCH, IS_TEXT, IS_LIST, IS_GROUP } SettingKind;

typedef struct Setting {
    const char *name; // NULL in a list
    SettingKind kind;
    unsigned line;
    double number; // finite; a switch is 0 or 1
    const char *text;
    struct Setting *items;
    unsigned count;

    // From the files that a configuration names.
    uint32_t checksum;  // of what the file at this path holds
    const Sound *sound; // in the file at this path
    bool in_octaves;    // this "q" is a bandwidth, whose Q depends on the sample rate
} Setting;

// A member of a group, in any letter case. NULL if there is none, or no group.
const Setting *setting_find(const Setting *group, const char *name);

// Reports each member of a group that is not in `known`, which ends with NULL, or comes twice.
bool setting_check_names(const Setting *group, const char *const *known, Report *report);

// Anything but a list serves as a list of itself alone.
static inline unsigned setting_length(const Setting *setting)
{
    return setting->kind == IS_LIST ? setting->count : 1;
}

static inline const Setting *setting_item(const Setting *setting, unsigned index)
{
    return setting->kind == IS_LIST ? &setting->items[index] : setting;
}

// Do they say the same, wherever they stand? Either may be NULL.
bool setting_equal(const Setting *a, const Setting *b);

// Reads a list of two different numbers; false for anything else.
bool setting_to_range(const Setting *setting, double *low, double *high);

// "a number", "a list" and so on, for messages.
const char *setting_kind_name(const Setting *setting);

// Letters, digits, _ and -, at most MAX_NAME of them: safe in an address and in a path.
bool is_plain_name(const char *text);
