// Preloaded into weftd, counts the allocations, locks and system calls made inside JACK's process
// callback, and writes them as JSON to $AUDIO_WATCH_REPORT at exit.
//
// AUDIO_WATCH_SIN=allocate|lock|call commits one of them in each cycle, to show that it is seen.
#include <dlfcn.h>
#include <jack/jack.h>
#include <malloc.h>
#include <pthread.h>
#include <semaphore.h>
#include <signal.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <ucontext.h>
#include <unistd.h>

static _Thread_local bool watched __attribute__((tls_model("initial-exec")));
static _Atomic long cycles, allocations, locks, calls;
static JackProcessCallback real_process;
static const char *sin_to_commit = "";

// The kernel sends SIGSYS in place of any system call while this byte says "block".
static volatile char selector = SYSCALL_DISPATCH_FILTER_ALLOW;
static bool sees_calls;

// NOLINTBEGIN(bugprone-reserved-identifier, cert-dcl37-c, cert-dcl51-cpp,
// readability-inconsistent-declaration-parameter-name, bugprone-macro-parentheses)

// dlsym may allocate, so these go to glibc's own names.
#define COUNT_ALLOCATION(type, name, parameters, arguments) \
    type __libc_##name parameters;                          \
    type name parameters                                    \
    {                                                       \
        allocations += watched;                             \
        return __libc_##name arguments;                     \
    }

COUNT_ALLOCATION(void *, malloc, (size_t size), (size))
COUNT_ALLOCATION(void *, calloc, (size_t count, size_t size), (count, size))
COUNT_ALLOCATION(void *, realloc, (void *old, size_t size), (old, size))
COUNT_ALLOCATION(void *, memalign, (size_t alignment, size_t size), (alignment, size))

void __libc_free(void *block);
void free(void *block)
{
    allocations += watched;
    __libc_free(block);
}

void *aligned_alloc(size_t alignment, size_t size)
{
    return memalign(alignment, size);
}

int posix_memalign(void **block, size_t alignment, size_t size)
{
    *block = memalign(alignment, size);
    return !*block;
}

#define COUNT_LOCK(name, Lock)                         \
    int name(Lock *lock)                               \
    {                                                  \
        static int (*real)(Lock *);                    \
        if (!real)                                     \
            *(void **)&real = dlsym(RTLD_NEXT, #name); \
        locks += watched;                              \
        return real(lock);                             \
    }

COUNT_LOCK(pthread_mutex_lock, pthread_mutex_t)
COUNT_LOCK(pthread_mutex_trylock, pthread_mutex_t)
COUNT_LOCK(pthread_rwlock_rdlock, pthread_rwlock_t)
COUNT_LOCK(pthread_rwlock_wrlock, pthread_rwlock_t)
COUNT_LOCK(pthread_spin_lock, pthread_spinlock_t)
COUNT_LOCK(sem_wait, sem_t)

// NOLINTEND(bugprone-reserved-identifier, cert-dcl37-c, cert-dcl51-cpp,
// readability-inconsistent-declaration-parameter-name, bugprone-macro-parentheses)

// Counts the call, and has it made again with the way open.
static void on_call(int number, siginfo_t *info, void *context)
{
    (void)number, (void)info, (void)context;
    selector = SYSCALL_DISPATCH_FILTER_ALLOW;
    calls++;
#ifdef __x86_64__
    ((ucontext_t *)context)->uc_mcontext.gregs[REG_RIP] -= 2;
#endif
}

static void commit_sin(void)
{
    static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
    if (strcmp(sin_to_commit, "allocate") == 0) {
        char *volatile text = strdup(sin_to_commit);
        free(text);
    } else if (strcmp(sin_to_commit, "lock") == 0) {
        pthread_mutex_lock(&mutex);
        pthread_mutex_unlock(&mutex);
    } else if (strcmp(sin_to_commit, "call") == 0) {
        getppid();
    }
}

static int watched_process(jack_nframes_t count, void *context)
{
    if (!cycles++) {
        sigaction(SIGSYS, &(struct sigaction){.sa_sigaction = on_call, .sa_flags = SA_SIGINFO},
                  NULL);
        sees_calls = prctl(PR_SET_SYSCALL_USER_DISPATCH, PR_SYS_DISPATCH_ON, 0, 0, &selector) == 0;
    }
    watched = true;
    selector = SYSCALL_DISPATCH_FILTER_BLOCK;
    commit_sin();
    const int result = real_process(count, context);
    selector = SYSCALL_DISPATCH_FILTER_ALLOW;
    watched = false;
    return result;
}

int jack_set_process_callback(jack_client_t *client, JackProcessCallback process_callback,
                              void *arg)
{
    int (*real)(jack_client_t *, JackProcessCallback, void *) = NULL;
    *(void **)&real = dlsym(RTLD_NEXT, "jack_set_process_callback");
    real_process = process_callback;
    const char *sin = getenv("AUDIO_WATCH_SIN");
    sin_to_commit = sin ? sin : "";
    return real(client, watched_process, arg);
}

__attribute__((destructor)) static void write_report(void)
{
    const char *path = getenv("AUDIO_WATCH_REPORT");
    FILE *report = path ? fopen(path, "w") : NULL;
    if (!report)
        return;
    fprintf(
        report,
        "{\"cycles\": %ld, \"allocate\": %ld, \"lock\": %ld, \"call\": %ld, \"sees_calls\": %d}\n",
        (long)cycles, (long)allocations, (long)locks, (long)calls, sees_calls);
    fclose(report);
}
