#include "daemon/osc/datagram.h"

#include <errno.h>
#include <string.h>

#include "daemon/osc/sockets.h"

// An IPv6 socket gives both notes for an IPv4 packet.
typedef union {
    struct cmsghdr first;
    char room[CMSG_SPACE(sizeof(struct in_pktinfo)) + CMSG_SPACE(sizeof(struct in6_pktinfo))];
} Notes;

void datagram_prepare(int fd)
{
    setsockopt(fd, IPPROTO_IP, IP_PKTINFO, &(int){1}, sizeof(int));
    setsockopt(fd, IPPROTO_IPV6, IPV6_RECVPKTINFO, &(int){1}, sizeof(int));
}

// Nothing can leave from a broadcast or multicast address. For IPv4 the kernel names one of ours in
// its place; for IPv6 it chooses when we send.
static void read_note(const struct cmsghdr *note, Origin *from)
{
    if (note->cmsg_level == IPPROTO_IP && note->cmsg_type == IP_PKTINFO) {
        struct in_pktinfo info;
        memcpy(&info, CMSG_DATA(note), sizeof info);
        from->path.own_host = host_from_v4(info.ipi_spec_dst);
    } else if (note->cmsg_level == IPPROTO_IPV6 && note->cmsg_type == IPV6_PKTINFO) {
        struct in6_pktinfo info;
        memcpy(&info, CMSG_DATA(note), sizeof info);
        if (!host_is_v4(&info.ipi6_addr) && !host_is_multicast(&info.ipi6_addr))
            from->path.own_host = info.ipi6_addr;
        if (IN6_IS_ADDR_LINKLOCAL(&info.ipi6_addr))
            from->path.interface = info.ipi6_ifindex;
    }
}

ssize_t datagram_receive(int fd, void *bytes, size_t room, Origin *from)
{
    SocketAddress address = {0};
    Notes notes;
    struct msghdr header = {.msg_name = &address,
                            .msg_namelen = sizeof address.v6,
                            .msg_iov = &(struct iovec){bytes, room},
                            .msg_iovlen = 1,
                            .msg_control = &notes,
                            .msg_controllen = sizeof notes};
    const ssize_t size = recvmsg(fd, &header, 0);
    if (size < 0)
        return -1;
    *from = origin_from_address(NULL, &address);
    for (struct cmsghdr *note = CMSG_FIRSTHDR(&header); note; note = CMSG_NXTHDR(&header, note))
        read_note(note, from);
    return size;
}

static size_t write_note(Notes *notes, int level, int type, const void *info, size_t size)
{
    notes->first =
        (struct cmsghdr){.cmsg_len = CMSG_LEN(size), .cmsg_level = level, .cmsg_type = type};
    memcpy(notes->room + CMSG_LEN(0), info, size);
    return CMSG_SPACE(size);
}

static size_t write_source(Notes *notes, const Origin *to)
{
    const struct in_pktinfo v4 = {.ipi_spec_dst = {to->path.own_host.s6_addr32[3]}};
    const struct in6_pktinfo v6 = {to->path.own_host, to->path.interface};
    return host_is_v4(&to->host) ? write_note(notes, IPPROTO_IP, IP_PKTINFO, &v4, sizeof v4)
                                 : write_note(notes, IPPROTO_IPV6, IPV6_PKTINFO, &v6, sizeof v6);
}

// Linux takes an IPv4 address on an IPv6 socket too.
void datagram_send(int fd, const void *bytes, size_t size, const Origin *to)
{
    SocketAddress address = origin_address(to);
    Notes notes = {.room = {0}};
    struct msghdr header = {.msg_name = &address,
                            .msg_namelen = address.size,
                            .msg_iov = &(struct iovec){(void *)bytes, size},
                            .msg_iovlen = 1,
                            .msg_control = &notes,
                            .msg_controllen = write_source(&notes, to)};
    if (sendmsg(fd, &header, 0) >= 0 || (errno != EINVAL && errno != ENETUNREACH))
        return;
    header.msg_controllen = 0; // the address is no longer ours; a tablet hears any other as well
    sendmsg(fd, &header, 0);
}
