#include "daemon/osc/group.h"

#include <errno.h>
#include <net/if.h>
#include <string.h>

#include "daemon/base/log.h"
#include "daemon/osc/sockets.h"

Group group_open(int fd, const Host *host)
{
    // Else it would also hear each group that another program on this machine has joined.
    setsockopt(fd, IPPROTO_IP, IP_MULTICAST_ALL, &(int){0}, sizeof(int));
    setsockopt(fd, IPPROTO_IPV6, IPV6_MULTICAST_ALL, &(int){0}, sizeof(int));
    return (Group){.fd = fd, .host = *host};
}

static bool set_membership(const Group *group, int action, unsigned interface)
{
    const SocketAddress address = socket_address(&group->host, 0);
    struct group_req request = {.gr_interface = interface};
    memcpy(&request.gr_group, &address, address.size);
    return setsockopt(group->fd, host_is_v4(&group->host) ? IPPROTO_IP : IPPROTO_IPV6, action,
                      &request, sizeof request) == 0;
}

// The interface's number, or 0 if it cannot carry the group. Loopback can, though it does not say.
static unsigned carrier_of(const Group *group, const struct ifaddrs *one)
{
    return one->ifa_addr && one->ifa_addr->sa_family == host_family(&group->host) &&
                   one->ifa_flags & IFF_UP && one->ifa_flags & (IFF_MULTICAST | IFF_LOOPBACK)
               ? if_nametoindex(one->ifa_name)
               : 0;
}

static bool has_tried(const Group *group, unsigned interface)
{
    for (unsigned i = 0; i < group->count; i++)
        if (group->tried[i] == interface)
            return true;
    return false;
}

bool group_follow(Group *group, const Interfaces *interfaces)
{
    const Group before = *group;
    group->count = 0;
    for (const struct ifaddrs *one = interfaces->all; one; one = one->ifa_next) {
        const unsigned interface = carrier_of(group, one);
        if (interface && !has_tried(group, interface) && group->count < MAX_GROUP_INTERFACES)
            group->tried[group->count++] = interface;
    }
    // A socket may hold few memberships, and those of an unplugged adapter would go on counting.
    for (unsigned i = 0; i < before.count; i++)
        if (!has_tried(group, before.tried[i]))
            set_membership(group, MCAST_LEAVE_GROUP, before.tried[i]);

    bool is_heard = false;
    for (const struct ifaddrs *one = interfaces->all; one; one = one->ifa_next) {
        const unsigned interface = carrier_of(group, one);
        if (!has_tried(group, interface))
            continue;
        if (set_membership(group, MCAST_JOIN_GROUP, interface) || errno == EADDRINUSE)
            is_heard |= (one->ifa_flags & IFF_MULTICAST) != 0;
        else if (errno != ENODEV && !has_tried(&before, interface))
            log_warning("cannot join the group %s on %s: %s; raise the sysctl %s",
                        host_text(&group->host).text, one->ifa_name, strerror(errno),
                        host_is_v4(&group->host) ? "net.ipv4.igmp_max_memberships"
                                                 : "net.core.optmem_max");
    }
    return is_heard;
}
