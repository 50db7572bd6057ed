#include "daemon/saved/carry.h"

#include "daemon/saved/snapshot.h"

bool carry_values(Store *store, const Setup *old, char **unused, Report *report)
{
    Arena arena = {0};
    Report skipped = {0};
    const Setting *changes = snapshot_capture_changes(old, &arena);
    const Restored restored = changes ? snapshot_restore(store, changes, &skipped) : (Restored){0};
    bool fine = changes && !skipped.no_memory;
    *unused = fine && restored.found_unused ? snapshot_print(changes) : NULL;
    fine = fine && (*unused || !restored.found_unused);
    arena_free(&arena);
    if (!fine)
        return report_no_memory(report);

    for (unsigned i = 0; i < skipped.count; i++)
        report_warning(report, 0, "a value set while playing no longer fits: %s",
                       skipped.remarks[i].text);
    store->commits = old->store->commits + 1; // so that the state is saved again
    return true;
}
