"""Port numbers that no other test on this machine has, in this process or any other."""
import contextlib
import errno
import socket

# Below the range that the kernel hands to clients, so that none takes a port meanwhile.
FIRST, END, BLOCK = 20000, 32000, 50


def claim(name):
    """Returns a socket that holds the name until it is closed, or None if another has it.

    Like a port, an abstract socket's name is the same for all users, and is freed by any exit.
    """
    holder = socket.socket(socket.AF_UNIX)
    try:
        holder.bind(f"\0weft-test-{name}")
        return holder
    except OSError as error:
        holder.close()
        if error.errno != errno.EADDRINUSE:
            raise
        return None


def is_unused(port):
    with socket.socket() as tcp, socket.socket(type=socket.SOCK_DGRAM) as udp:
        tcp.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        with contextlib.suppress(OSError):
            tcp.bind(("127.0.0.1", port))
            udp.bind(("127.0.0.1", port))
            return True
    return False


def own_ports():
    """Claims a block of ports at a time, and keeps them all until the process ends."""
    holders = []
    for first in range(FIRST, END, BLOCK):
        if holder := claim(f"ports-{first}"):
            holders.append(holder)
            yield from filter(is_unused, range(first, first + BLOCK))
    raise AssertionError(f"all ports from {FIRST} to {END} are taken")


OWN_PORTS = own_ports()


def free_port():
    return next(OWN_PORTS)
