// Preloaded into jackd and its clients, keeps them apart from every other JACK on the machine.
//
// All of a user's servers share one metadata database, which each deletes when it stops. All of a
// machine's servers share one registry of 8 places, and a killed server keeps its place. Here
// libjack sees $PRIVATE_JACK_ID as the user's id, after which it names its files, and gets a
// registry and a lock of the same name.
#include <dlfcn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/sem.h>
#include <sys/syscall.h>
#include <unistd.h>

enum { REGISTRY_LOCK_KEY = 0x282929, NAME_SIZE = 64 };

static int private_id(void)
{
    const char *id = getenv("PRIVATE_JACK_ID");
    if (!id)
        abort();
    return (int)strtol(id, NULL, 10);
}

static const char *private_name(const char *name, char buffer[NAME_SIZE])
{
    if (strcmp(name, "/jack-shm-registry") != 0)
        return name;
    snprintf(buffer, NAME_SIZE, "%s-%d", name, private_id());
    return buffer;
}

// NOLINTBEGIN(readability-inconsistent-declaration-parameter-name)

uid_t geteuid(void)
{
    Dl_info caller;
    if (dladdr(__builtin_return_address(0), &caller) && strstr(caller.dli_fname, "/libjack"))
        return (uid_t)private_id();
    return (uid_t)syscall(SYS_geteuid);
}

int shm_open(const char *name, int flags, mode_t mode)
{
    int (*real)(const char *, int, mode_t) = NULL;
    *(void **)&real = dlsym(RTLD_NEXT, "shm_open");
    return real(private_name(name, (char[NAME_SIZE]){0}), flags, mode);
}

int shm_unlink(const char *name)
{
    int (*real)(const char *) = NULL;
    *(void **)&real = dlsym(RTLD_NEXT, "shm_unlink");
    return real(private_name(name, (char[NAME_SIZE]){0}));
}

int semget(key_t key, int count, int flags)
{
    return (int)syscall(SYS_semget, key == REGISTRY_LOCK_KEY ? private_id() : key, count, flags);
}

// NOLINTEND(readability-inconsistent-declaration-parameter-name)
