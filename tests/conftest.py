import contextlib

import pytest

pytest.register_assert_rewrite("support")

from support.live import Daemon, Jack  # noqa: E402


@pytest.fixture(scope="module")
def jack():
    server = Jack()
    try:
        yield server.start()
    finally:
        server.stop()


@pytest.fixture
def own_jack():
    """Not started: the test chooses how."""
    server = Jack()
    yield server
    server.stop()


@pytest.fixture
def start(tmp_path):
    """Starts daemons that must exit cleanly at the end. With no server, they wait for JACK."""
    with contextlib.ExitStack() as stack:

        def start_daemon(config, server=None, **others):
            daemon = Daemon(tmp_path, server or Jack(), config, **others)
            stack.callback(daemon.stop)
            daemon.start()
            return daemon.wait_for("running") if server and server.process else daemon

        yield start_daemon


@pytest.fixture
def play(start, jack):
    return lambda config, **others: start(config, jack, **others)
