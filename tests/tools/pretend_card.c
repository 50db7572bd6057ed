// Preloaded into `jackd -d alsa -P null -r 48000 -p 1024`, makes ALSA's null device keep time, and
// lets it be unplugged. The card is plugged in while the file $PRETEND_CARD exists. As with a real
// one, a handle from before it was unplugged stays dead.
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

enum { PERIOD_US = 1000000LL * 1024 / 48000 };

static int card = -1;

int snd_pcm_open(void **pcm, const char *name, int stream, int mode);
int snd_pcm_poll_descriptors_revents(void *pcm, struct pollfd *fds, unsigned count,
                                     unsigned short *events);

int snd_pcm_open(void **pcm, const char *name, int stream, int mode)
{
    const char *path = getenv("PRETEND_CARD");
    card = path ? open(path, O_RDONLY | O_CLOEXEC) : -1;
    int (*real)(void **, const char *, int, int) = NULL;
    *(void **)&real = dlsym(dlopen("libasound.so.2", RTLD_NOW), "snd_pcm_open");
    return card < 0 ? -ENODEV : real(pcm, name, stream, mode);
}

int snd_pcm_poll_descriptors_revents(void *pcm, struct pollfd *fds, unsigned count,
                                     unsigned short *events)
{
    (void)pcm, (void)fds, (void)count;
    struct stat status;
    usleep(PERIOD_US);
    *events = fstat(card, &status) == 0 && status.st_nlink ? POLLOUT : POLLERR | POLLNVAL;
    return 0;
}
