"""The tests' own supply of ports."""
import socket
import subprocess
import sys

from support.ports import BLOCK, free_port, is_unused
from support.weft import ROOT

TAKE_AND_WAIT = f"""
from support.ports import free_port
print(*(free_port() for _ in range({BLOCK + 1})), flush=True)
input()
"""


def test_no_two_processes_get_the_same_port_though_none_is_bound_yet():
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    command = [sys.executable, "-c", TAKE_AND_WAIT]
    others = [subprocess.Popen(command, cwd=ROOT / "tests", **pipes) for _ in range(4)]
    ports = [free_port() for _ in range(BLOCK + 1)]
    ports += [int(port) for other in others for port in other.stdout.readline().split()]
    for other in others:
        other.communicate("\n")
    assert len(set(ports)) == 5 * (BLOCK + 1)


def test_a_port_that_another_program_has_counts_as_used():
    for kind in (socket.SOCK_STREAM, socket.SOCK_DGRAM):
        port = free_port()
        with socket.socket(type=kind) as other:
            other.bind(("127.0.0.1", port))
            assert not is_unused(port)
        assert is_unused(port)
