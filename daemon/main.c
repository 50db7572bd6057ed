// weftd
#include <stdio.h>
#include <stdlib.h>

#include "daemon/base/log.h"
#include "daemon/commands/options.h"
#include "dsp/base/hint.h"
#include "dsp/kernels/kernels.h"

static bool choose_kernels(void)
{
    const char *name = getenv("WEFT_KERNELS");
    if (kernels_choose(name && *name ? name : NULL))
        return true;
    Hint hint = {.word = ""};
    for (unsigned i = 0; kernels_usable(i); i++)
        hint_offer(&hint, kernels_usable(i)->name);
    log_error("WEFT_KERNELS: this CPU has no kernel set \"%s\"; %s", name, hint_text(&hint));
    return false;
}

int main(int argc, char **argv)
{
    Options options;
    if (!options_parse(&options, argc, argv) || !choose_kernels())
        return EXIT_WRONG;
    const ExitStatus status = options.command(&options);
    return (int)(fflush(stdout) == 0 || status != EXIT_FINE ? status : EXIT_FAILED);
}
