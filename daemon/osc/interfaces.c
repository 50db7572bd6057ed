#include "daemon/osc/interfaces.h"

#include <errno.h>
#include <linux/rtnetlink.h>
#include <unistd.h>

#include "daemon/osc/sockets.h"

Interfaces interfaces_open(void)
{
    const struct sockaddr_nl subjects = {.nl_family = AF_NETLINK,
                                         .nl_groups = RTMGRP_LINK | RTMGRP_IPV4_IFADDR |
                                                      RTMGRP_IPV4_ROUTE | RTMGRP_IPV6_IFADDR};
    int news = socket(AF_NETLINK, SOCK_RAW | SOCK_NONBLOCK | SOCK_CLOEXEC, NETLINK_ROUTE);
    if (news >= 0 && bind(news, (const struct sockaddr *)&subjects, sizeof subjects) != 0) {
        close(news);
        news = -1;
    }
    return (Interfaces){news, .looks_due = 1};
}

void interfaces_close(Interfaces *interfaces)
{
    if (interfaces->news >= 0)
        close(interfaces->news);
    if (interfaces->all)
        freeifaddrs(interfaces->all);
}

// What the news says does not matter, nor that some was lost (ENOBUFS). With no socket, there may
// always be some.
static bool take_news(int news)
{
    enum { MOST_AT_ONCE = 256 };
    unsigned count = 0;
    while (news >= 0 && count < MOST_AT_ONCE &&
           (recv(news, &(char){0}, 1, 0) >= 0 || errno == ENOBUFS))
        count++;
    return count || news < 0;
}

bool interfaces_refresh(Interfaces *interfaces)
{
    if (take_news(interfaces->news))
        interfaces->looks_due = 2; // the kernel tells of some changes before it has finished them
    if (!interfaces->looks_due)
        return false;
    struct ifaddrs *all = NULL;
    if (getifaddrs(&all) == 0) {
        if (interfaces->all)
            freeifaddrs(interfaces->all);
        interfaces->all = all;
        interfaces->looks_due--;
    }
    return true;
}

const struct ifaddrs *interfaces_find(const Interfaces *interfaces, const Host *host)
{
    for (const struct ifaddrs *one = interfaces->all; one; one = one->ifa_next) {
        if (!one->ifa_addr || one->ifa_addr->sa_family != host_family(host))
            continue;
        const Host found = host_from_address(one->ifa_addr);
        if (host_equal(&found, host))
            return one;
    }
    return NULL;
}
