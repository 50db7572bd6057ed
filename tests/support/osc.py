"""A small OSC client that owes nothing to liblo."""
import itertools
import socket
import struct
import time

FORMATS = {"i": ">i", "h": ">q", "f": ">f", "d": ">d"}
TOKENS = itertools.count(1)


def padded(text):
    raw = text.encode() if isinstance(text, str) else text
    return raw + b"\0" * (4 - len(raw) % 4)


def tag_of(value):
    if isinstance(value, bool):
        return "T" if value else "F"
    return "s" if isinstance(value, (str, bytes)) else "i" if isinstance(value, int) else "f"


def message(address, *values, tags=None):
    tags = tags or "".join(map(tag_of, values))
    return (
        padded(address)
        + padded("," + tags)
        + b"".join(
            padded(value)
            if tag == "s"
            else struct.pack(FORMATS[tag], value)
            if tag in FORMATS
            else b""
            for tag, value in zip(tags, values)
        )
    )


def bundle(*elements, at=None):
    tag = 1 if at is None else (int(at * 2**32) + (2208988800 << 32)) % 2**64
    return b"#bundle\0" + struct.pack(">Q", tag) + b"".join(map(counted, elements))


def counted(packet):
    return struct.pack(">I", len(packet)) + packet


def slipped(packet):
    return b"\xc0" + packet.replace(b"\xdb", b"\xdb\xdd").replace(b"\xc0", b"\xdb\xdc") + b"\xc0"


class Reply(tuple):
    """(address, values...), with its type tags."""

    tags = ""


def parse(packet):
    def text():
        nonlocal packet
        end = packet.index(b"\0")
        found, packet = packet[:end].decode(), packet[end // 4 * 4 + 4 :]
        return found

    address, tags, values = text(), text()[1:], []
    for tag in tags:
        if tag in FORMATS:
            values += struct.unpack_from(FORMATS[tag], packet)
            packet = packet[struct.calcsize(FORMATS[tag]) :]
        else:
            values.append(text() if tag == "s" else tag == "T")
    reply = Reply((address, *values))
    reply.tags = tags
    return reply


def parse_bundle(packet):
    """Returns its time, or None for at once, and its messages. A lone message counts as one."""
    if not packet.startswith(b"#bundle\0"):
        return None, [parse(packet)]
    tag, rest, messages = int.from_bytes(packet[8:16], "big"), packet[16:], []
    while rest:
        end = 4 + int.from_bytes(rest[:4], "big")
        messages.append(parse(rest[4:end]))
        rest = rest[end:]
    return None if tag == 1 else (tag - (2208988800 << 32)) % 2**64 / 2**32, messages


class Client:
    """UDP, from the loopback address `source`."""

    def __init__(self, port, host="127.0.0.1", source=None, source_port=0, kind=socket.SOCK_DGRAM):
        self.socket = socket.socket(socket.AF_INET6 if ":" in host else socket.AF_INET, kind)
        self.socket.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 1 << 22)
        self.socket.bind((source or host, source_port))
        self.socket.connect((host, port))
        self.port = self.socket.getsockname()[1]

    def write(self, packet):
        self.socket.send(packet)

    def read(self):
        return self.socket.recv(65536)

    def send(self, address, *values, tags=None):
        self.write(message(address, *values, tags=tags))

    def receive(self, timeout=10):
        self.socket.settimeout(timeout)
        return parse(self.read())

    def listen(self, seconds):
        """All that comes in this time."""
        replies, end = [], time.monotonic() + seconds
        try:
            while (left := end - time.monotonic()) > 0:
                replies.append(self.receive(left))
        except TimeoutError:
            pass
        return replies

    def settle(self):
        """All that comes before the answer to a ping."""
        token = next(TOKENS)
        self.send("/weft/ping", token)
        return list(iter(self.receive, ("/weft/pong", token)))

    def ask(self, address, *values, tags=None):
        self.send(address, *values, tags=tags)
        return self.settle()

    def get(self, address):
        (reply,) = self.ask(address)
        assert reply[0] == address, reply
        return reply[1] if len(reply) == 2 else list(reply[1:])

    def set(self, address, *values, tags=None):
        assert not errors(self.ask(address, *values, tags=tags))

    def refusal(self, packet):
        self.write(packet)
        (error,) = self.settle()
        assert error[0] == "/weft/error"
        return error[1:]


class StreamClient(Client):
    """TCP; `frame` is counted or slipped."""

    def __init__(self, port, frame=counted, **others):
        super().__init__(port, kind=socket.SOCK_STREAM, **others)
        self.socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self.frame, self.pending = frame, b""

    def write(self, packet):
        self.socket.sendall(self.frame(packet))

    def read(self):
        while True:
            if self.frame is slipped and b"\xc0" in self.pending.lstrip(b"\xc0"):
                packet, self.pending = self.pending.lstrip(b"\xc0").split(b"\xc0", 1)
                return packet.replace(b"\xdb\xdc", b"\xc0").replace(b"\xdb\xdd", b"\xdb")
            end = 4 + int.from_bytes(self.pending[:4], "big")
            if self.frame is counted and len(self.pending) >= end:
                packet, self.pending = self.pending[4:end], self.pending[end:]
                return packet
            more = self.socket.recv(65536)
            if not more:
                raise ConnectionResetError
            self.pending += more


def errors(replies):
    return [reply for reply in replies if reply[0] == "/weft/error"]


def latest(replies):
    return {reply[0]: reply[1] if len(reply) == 2 else list(reply[1:]) for reply in replies}
