#include "daemon/saved/identity.h"

#include "daemon/base/number.h"

uint32_t identity_of_band(const Value *bands, unsigned row)
{
    const Value *members = value_members(bands, row);
    uint32_t sum = 0;
    for (unsigned i = 0; i < bands->param->member_count; i++) {
        const Setting *given = members[i].given;
        for (unsigned k = 0; given && k < setting_length(given); k++) {
            const Setting *item = setting_item(given, k);
            sum = checksum_number(checksum_number(sum, i),
                                  item->kind == IS_TEXT
                                      ? param_find_choice(members[i].param, item->text)
                                      : item->number);
        }
    }
    return sum;
}

bool identity_differs(const Setting *group, uint32_t identity)
{
    const Setting *saved = setting_find(group, "identity");
    return saved && saved->number != identity;
}

// Three passes: bands that are unchanged and in their old place; bands that are unchanged and have
// moved; and, if the list is as long as before, the rest, which have been edited in place.
void identity_match_bands(const Setting *matches[MAX_BANDS], const Value *bands,
                          const Setting *saved)
{
    const unsigned count = setting_length(saved) < MAX_BANDS ? setting_length(saved) : MAX_BANDS;
    uint32_t identities[MAX_BANDS];
    bool is_taken[MAX_BANDS] = {0};
    for (unsigned row = 0; row < bands->rows; row++) {
        identities[row] = identity_of_band(bands, row);
        const Setting *group = row < count ? setting_item(saved, row) : NULL;
        is_taken[row] = group && (count == bands->rows ? !identity_differs(group, identities[row])
                                                       : !setting_find(group, "identity"));
        matches[row] = is_taken[row] ? setting_item(saved, row) : NULL;
    }
    for (unsigned row = 0; row < bands->rows; row++) {
        for (unsigned i = 0; i < count && !matches[row]; i++) {
            const Setting *group = setting_item(saved, i);
            if (!is_taken[i] && setting_find(group, "identity") &&
                !identity_differs(group, identities[row])) {
                matches[row] = group;
                is_taken[i] = true;
            }
        }
    }
    for (unsigned row = 0; count == bands->rows && row < count; row++)
        if (!matches[row] && !is_taken[row])
            matches[row] = setting_item(saved, row);
}

uint32_t identity_of_file(const Module *module)
{
    for (unsigned i = 0; i < module->type->param_count; i++)
        if (module->values[i].param->type == PATH)
            return module->values[i].checksum;
    return 0;
}

const Value *bands_of(const Module *module)
{
    for (unsigned i = 0; i < module->type->param_count; i++)
        if (module->values[i].param->type == GROUP && module->values[i].param->shape == LIST)
            return &module->values[i];
    return NULL;
}

const Value *unit_of(const Module *module)
{
    return module_value_for(module, PURPOSE_UNIT);
}
