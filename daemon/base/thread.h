// Starting a helper thread.
#pragma once

#include <pthread.h>
#include <signal.h>
#include <stdbool.h>

// Signals are left to the event loop's thread. Threads that this one starts inherit that, so no
// handler ever runs on JACK's audio thread.
static inline bool thread_start(pthread_t *thread, void *(*run)(void *), void *context)
{
    sigset_t ours;
    sigset_t before;
    sigemptyset(&ours);
    sigaddset(&ours, SIGTERM);
    sigaddset(&ours, SIGINT);
    sigaddset(&ours, SIGHUP);
    pthread_sigmask(SIG_BLOCK, &ours, &before);
    const bool started = pthread_create(thread, NULL, run, context) == 0;
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    return started;
}
