// Keeps JACK's tools from hanging as they end. It is preloaded into those that activate no client.
//
// To close a client, libjack cancels its listening thread wherever that is. If another client is
// just then coming or going, the thread may hold a lock, which the close then waits for. Here the
// thread can be cancelled only while it waits for the server.
#include <pthread.h>
#include <sys/syscall.h>
#include <unistd.h>

// NOLINTBEGIN(readability-inconsistent-declaration-parameter-name)

int pthread_setcanceltype(int type, int *old_type)
{
    (void)type;
    if (old_type)
        *old_type = PTHREAD_CANCEL_DEFERRED;
    return 0;
}

// It is called under that lock, and the C library's own is a point of cancellation.
int close(int descriptor)
{
    return (int)syscall(SYS_close, descriptor);
}

// NOLINTEND(readability-inconsistent-declaration-parameter-name)
