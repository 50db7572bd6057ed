#include "dsp/engine/trims.h"

unsigned trims_inherit(Trim *copies, Trims abandoned)
{
    unsigned count = 0;
    for (unsigned i = 0; i < abandoned.count; i++) {
        const Trim *trim = &abandoned.items[i];
        if (trim->target != 1)
            copies[count++] = (Trim){trim->place, .target = trim->target, .origin = trim};
    }
    return count;
}

void trims_resume(Trims inherited)
{
    for (unsigned i = 0; i < inherited.count; i++)
        inherited.items[i].ramp = inherited.items[i].origin->ramp;
}

double trims_factor(Trims trims, Place place)
{
    double factor = 1;
    for (unsigned i = 0; i < trims.count; i++)
        if (place_equal(trims.items[i].place, place))
            factor *= trims.items[i].target;
    return factor;
}

bool trims_lower(Trims trims, int module)
{
    for (unsigned i = 0; i < trims.count; i++)
        if (trims.items[i].place.module == module && trims.items[i].target != 1)
            return true;
    return false;
}
