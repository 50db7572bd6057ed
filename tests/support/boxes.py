"""Machines on a network of the test's own: a network namespace each, and wires between them."""
import ctypes
import os

import pytest

from support.live import wait_until
from support.weft import run

CLONE_NEWNET = 0x40000000
LIBC = ctypes.CDLL(None, use_errno=True)


def present_namespace():
    return os.open("/proc/thread-self/ns/net", os.O_RDONLY)


def move_to(namespace):
    assert LIBC.setns(namespace, CLONE_NEWNET) == 0, os.strerror(ctypes.get_errno())


class Box:
    """Sockets and processes that are made inside `with box:` are the box's, and stay so.

    It has no name, so the kernel clears it away however the test ends.
    """

    def __init__(self):
        self.home = present_namespace()
        if LIBC.unshare(CLONE_NEWNET) != 0:
            os.close(self.home)
            pytest.skip(f"making a network namespace needs root: {os.strerror(ctypes.get_errno())}")
        self.namespace = present_namespace()
        move_to(self.home)
        self.ip("link set lo up")

    def __enter__(self):
        move_to(self.namespace)

    def __exit__(self, *_):
        move_to(self.home)

    def close(self):
        os.close(self.namespace)
        os.close(self.home)

    def ip(self, words):
        with self:
            return run("ip", *words.split()).stdout

    def add_address(self, address, wire="wire", at_once=True):
        """If not `at_once`, an IPv6 one is of no use until nobody else has claimed it for 1 s."""
        rest = "/24" if ":" not in address else "/64 nodad" if at_once else "/64"
        self.ip(f"address add {address}{rest} dev {wire}")

    def plug(self, other, wire="wire"):
        far_end = f"/proc/{os.getpid()}/fd/{other.namespace}"
        self.ip(f"link add {wire} type veth peer name {wire} netns {far_end}")
        for box in (self, other):
            box.ip(f"link set {wire} up")
        for box in (self, other):
            wait_until(lambda: "state UP" in box.ip(f"link show dev {wire}"))
