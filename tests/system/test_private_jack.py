"""The tests' JACK servers cannot disturb each other."""
import contextlib
import signal

from support.live import Jack, jack_files


def test_more_servers_run_than_jacks_registry_has_places_for():
    with contextlib.ExitStack() as stack:
        servers = [Jack() for _ in range(9)]
        for server in servers:
            stack.callback(server.stop)
            server.start(period=4096)
        assert all("system:playback_1" in server.run("jack_lsp") for server in servers)
        servers[0].kill(signal.SIGKILL)
        assert jack_files(servers[0].id)
    assert not any(jack_files(server.id) for server in servers)


def test_a_server_that_stops_leaves_anothers_metadata(jack, own_jack):
    jack.run("jack_property", "-p", "-s", "system:playback_1", "colour", "green")
    own_jack.start().stop()
    assert "green" in jack.run("jack_property", "-p", "-l", "system:playback_1")
