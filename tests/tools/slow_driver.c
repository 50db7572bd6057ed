// Preloaded into JACK1's server, makes its dummy driver as slow to open as a sound card can be.
#include <dlfcn.h>
#include <string.h>
#include <unistd.h>

enum { DELAY_US = 500000 };

// NOLINTNEXTLINE(readability-inconsistent-declaration-parameter-name)
void *dlopen(const char *path, int flags)
{
    void *(*real)(const char *, int) = NULL;
    *(void **)&real = dlsym(RTLD_NEXT, "dlopen");
    if (path && strstr(path, "jack_dummy"))
        usleep(DELAY_US);
    return real(path, flags);
}
