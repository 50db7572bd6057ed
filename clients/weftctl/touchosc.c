// weftctl touchosc: a layout for the running chain.
#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "clients/weftctl/weftctl.h"
#include "daemon/base/log.h"
#include "daemon/touchosc/layout.h"

static bool write_layout(const char *path, const json_t *parameters, const json_t *presets)
{
    size_t size = 0;
    void *layout = layout_make(parameters, presets, &size);
    FILE *file = layout ? fopen(path, "wb") : NULL;
    bool written = file && fwrite(layout, 1, size, file) == size;
    written &= file && fclose(file) == 0;
    if (!written)
        log_error("%s: cannot write it: %s", path, strerror(errno));
    free(layout);
    return written;
}

ExitStatus ctl_touchosc(Invocation *invocation)
{
    const char *ending = invocation->output ? strrchr(invocation->output, '.') : NULL;
    if (!ending || strcasecmp(ending, ".tosc") != 0 || invocation->remote_count > 1)
        return WRONG("touchosc takes -o FILE.tosc, and one daemon");
    json_t *parameters = connect_all(invocation) ? fetch_parameters(invocation->remotes[0]) : NULL;
    json_t *presets = parameters ? fetch_presets(invocation->remotes[0]) : NULL;
    const bool written = presets && write_layout(invocation->output, parameters, presets);
    json_decref(parameters);
    json_decref(presets);
    return written ? EXIT_FINE : EXIT_FAILED;
}
