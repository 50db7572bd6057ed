// UDP packets, with the address of ours that each came to or leaves from. A socket on 0.0.0.0
// would else answer from the machine's first address, which a connected client does not hear.
#pragma once

#include <sys/types.h>

#include "daemon/control/origin.h"

// Call once for a socket, before it is bound.
void datagram_prepare(int fd);

// The packet's size, or -1 if there is none. Fills in all of `from` but its sink.
ssize_t datagram_receive(int fd, void *bytes, size_t room, Origin *from);

void datagram_send(int fd, const void *bytes, size_t size, const Origin *to);
