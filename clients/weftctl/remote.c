#include "clients/weftctl/remote.h"

#include <errno.h>
#include <netdb.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "daemon/base/clock.h"
#include "daemon/base/log.h"
#include "daemon/config/config.h"

static const double CONNECT_SECONDS = 2, ANSWER_SECONDS = 4;

typedef struct {
    char host[256], port[8];
} Place;

static bool split_name(const char *name, Place *place)
{
    const char *colon = strrchr(name, ':');
    const bool is_bare_v6 = colon && name[0] != '[' && strchr(name, ':') != colon;
    const char *port = colon && !is_bare_v6 && !strchr(colon, ']') ? colon + 1 : NULL;
    int length = port ? (int)(colon - name) : (int)strlen(name);
    if (*name && !name[strspn(name, "0123456789")]) {
        port = name;
        length = 0;
    }
    if (length >= 2 && name[0] == '[' && name[length - 1] == ']') {
        name++;
        length -= 2;
    }
    snprintf(place->host, sizeof place->host, "%.*s", length ? length : 9,
             length ? name : "127.0.0.1");
    const unsigned long number = port ? strtoul(port, NULL, 10) : DEFAULT_OSC_PORT;
    snprintf(place->port, sizeof place->port, "%u", (uint16_t)number);
    return number >= 1 && number <= UINT16_MAX && !(port && port[strspn(port, "0123456789")]);
}

bool remote_check_name(const char *name)
{
    Place place;
    return split_name(name, &place);
}

static int connect_to(const struct addrinfo *address)
{
    const int fd = socket(address->ai_family, SOCK_STREAM | SOCK_CLOEXEC, 0);
    const struct timeval limit = to_timeval(CONNECT_SECONDS);
    if (fd < 0)
        return -1;
    setsockopt(fd, SOL_SOCKET, SO_SNDTIMEO, &limit, sizeof limit);
    setsockopt(fd, IPPROTO_TCP, TCP_NODELAY, &(int){1}, sizeof(int));
    if (connect(fd, address->ai_addr, address->ai_addrlen) == 0)
        return fd;
    const int reason = errno == EINPROGRESS ? ETIMEDOUT : errno;
    close(fd);
    errno = reason;
    return -1;
}

Remote *remote_open(const char *name)
{
    Place place;
    struct addrinfo *found = NULL;
    split_name(name, &place);
    const int failure =
        getaddrinfo(place.host, place.port, &(struct addrinfo){.ai_socktype = SOCK_STREAM}, &found);
    if (failure) {
        log_error("cannot find the host %s: %s", place.host, gai_strerror(failure));
        return NULL;
    }
    int fd = -1;
    for (const struct addrinfo *address = found; address && fd < 0; address = address->ai_next)
        fd = connect_to(address);
    Remote *remote = fd < 0 ? NULL : calloc(1, sizeof *remote);
    if (remote) {
        remote->name = name;
        remote->fd = fd;
    } else {
        log_error("no weftd answers at %s: %s; start it, or say where it is with --to HOST:PORT",
                  name, strerror(errno));
    }
    freeaddrinfo(found);
    return remote;
}

void remote_close(Remote *remote)
{
    if (remote)
        close(remote->fd);
    free(remote);
}

bool remote_send(Remote *remote, const Message *messages, unsigned count, double time)
{
    static char packet[MAX_PACKET];
    static unsigned char framed[MAX_FRAMED];
    size_t size = packet_encode_bundle(packet, sizeof packet, messages, count, time);
    if (!size) {
        log_error("that is past the limit of 64 KiB in a packet; send less at once");
        return false;
    }
    size = frame_packet(framed, FRAMING_LENGTH, packet, size);
    // If the daemon has hung up, the next read finds that out, along with any reason that it gave.
    if (send(remote->fd, framed, size, MSG_NOSIGNAL) == (ssize_t)size || errno == EPIPE ||
        errno == ECONNRESET)
        return true;
    log_error("weftd at %s is not reading; is it stopped?", remote->name);
    return false;
}

static void pass_on(Remote *remote, Listener *listener, void *context)
{
    Refusal unreadable;
    Packet *packet = &remote->packet;
    const bool decoded =
        packet_decode(packet, remote->deframer.packet, remote->deframer.length, &unreadable);
    for (const Message *message = packet->messages;
         decoded && message < packet->messages + packet->count; message++) {
        const Arg *args = message->args;
        if (strcmp(message->address, "/weft/error") == 0 && message->count == 2 &&
            args[0].type == 's' && args[1].type == 's') {
            log_error("%s%s%s%s%s", remote->is_one_of_many ? remote->name : "",
                      remote->is_one_of_many ? ": " : "", args[0].text, *args[0].text ? ": " : "",
                      args[1].text);
            remote->refusals++;
        } else if (listener) {
            listener(context, remote, message);
        }
    }
    packet_clear(packet);
}

bool remote_listen(Remote *remote, double seconds, Listener *listener, void *context)
{
    const struct timespec limit = to_timespec(seconds);
    if (ppoll(&(struct pollfd){remote->fd, POLLIN, 0}, 1, &limit, NULL) <= 0)
        return true;
    const ssize_t size = recv(remote->fd, remote->bytes, sizeof remote->bytes, 0);
    const unsigned char *bytes = remote->bytes;
    Deframed result = DEFRAME_MORE;
    while (size > 0 && bytes < remote->bytes + size && result != DEFRAME_TOO_LARGE) {
        result = deframe(&remote->deframer, &bytes, remote->bytes + size);
        if (result == DEFRAME_PACKET)
            pass_on(remote, listener, context);
    }
    if (result == DEFRAME_TOO_LARGE)
        log_error("what answers at %s is not weftd; check the port", remote->name);
    else if (size <= 0)
        log_error("weftd at %s hung up: it has stopped, or this host is not in its osc.allow",
                  remote->name);
    return size > 0 && result != DEFRAME_TOO_LARGE;
}

typedef struct {
    Listener *listener;
    void *context;
    bool is_settled;
    double heard;
} Settling;

static void until_pong(void *context, const Remote *remote, const Message *message)
{
    Settling *settling = context;
    settling->heard = steady_clock();
    if (strcmp(message->address, "/weft/pong") == 0 && message->count == 1 &&
        message->args[0].type == 's' && strcmp(message->args[0].text, "weftctl") == 0)
        settling->is_settled = true;
    else if (settling->listener)
        settling->listener(settling->context, remote, message);
}

bool remote_settle(Remote *remote, Listener *listener, void *context)
{
    const Arg token = text_arg("weftctl");
    Settling settling = {listener, context, false, steady_clock()};
    if (!remote_send(remote, &(Message){"/weft/ping", &token, 1, 0}, 1, 0))
        return false;
    while (!settling.is_settled && steady_clock() < settling.heard + ANSWER_SECONDS)
        if (!remote_listen(remote, settling.heard + ANSWER_SECONDS - steady_clock(), until_pong,
                           &settling))
            return false;
    if (!settling.is_settled)
        log_error("no answer from %s; is weftd there stopped, or is it another program?",
                  remote->name);
    return settling.is_settled;
}

bool remote_ask(Remote *remote, Message message, Listener *listener, void *context)
{
    const unsigned refusals = remote->refusals;
    return remote_send(remote, &message, 1, 0) && remote_settle(remote, listener, context) &&
           remote->refusals == refusals;
}
