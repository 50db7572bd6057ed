// IP addresses and ranges of them. IPv4 is kept in its IPv6-mapped form, so there is one kind.
#pragma once

#include <netinet/in.h>
#include <stdbool.h>

typedef struct in6_addr Host;

typedef struct {
    Host host;
    unsigned bits;
} Network;

typedef struct {
    char text[INET6_ADDRSTRLEN];
} HostText;

extern const Host LOOPBACK_V4, LOOPBACK_V6;

// A numeric address, or "localhost". Names are not looked up: that can block, and can be forged.
bool host_parse(const char *text, Host *host);
HostText host_text(const Host *host);

Host host_from_v4(struct in_addr address);
Host host_from_address(const struct sockaddr *address); // of either family
sa_family_t host_family(const Host *host);

bool host_equal(const Host *a, const Host *b);
bool host_is_v4(const Host *host);
bool host_is_loopback(const Host *host);
bool host_is_any(const Host *host);
bool host_is_multicast(const Host *host);

// "192.168.1.0/24", or one host.
bool network_parse(const char *text, Network *network);
bool network_contains(const Network *network, const Host *host);
