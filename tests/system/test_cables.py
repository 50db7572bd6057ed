"""The right cables, at every moment. A second weftd stands in for an amplifier."""
import signal
import time

import pytest

from support.live import wait_until

# Steady levels of opposite signs, so that a single sample shows whose signal it is.
LOW = {"name": "low", "type": "sine", "amplitude": 0, "offset": 0.5}
HIGH = {"name": "high", "type": "sine", "amplitude": 0, "offset": -0.25}
ONE, TWO = "system:playback_1", "system:playback_2"
STRAIGHT = {("weft:out_1", ONE), ("weft:out_2", TWO)}
CROSSED = {("weft:out_1", TWO), ("weft:out_2", ONE)}
MICROPHONE = ("system:capture_1", "weft:in_1")


def wiring(*pairs, **others):
    return {"connect": [list(pair) for pair in pairs], **others}


def reload(weft, modules=(), **others):
    weft.write_config(list(modules), **others)
    weft.ctl("reload")


def restart(weft):
    weft.stop()
    weft.start().wait_for("running")


def restart_jack(weft):
    weft.server.kill(signal.SIGTERM)
    weft.wait_for("waiting").server.start()
    weft.wait_for("running")


def patch(weft, *pair):
    weft.server.run("jack_connect", *pair)
    wait_until(lambda: pair in weft.hand_cables())


@pytest.fixture
def amp(play):
    return play([{"type": "meter"}], jack={"name": "amp"}, options=["--no-state"])


def test_cables_follow_aliases_when_a_card_returns_with_its_ports_swapped(play, amp, jack):
    def give_aliases(woofer, tweeter):
        jack.run("jack_alias", woofer, "box:woofer")
        jack.run("jack_alias", tweeter, "box:tweeter")
        wait_until(lambda: weft.cables() == {("weft:out_1", woofer), ("weft:out_2", tweeter)})

    weft = play([], jack=wiring(("out_1", "box:woofer"), ("out_2", "box:tweeter"), remember=True))
    give_aliases("amp:in_1", "amp:in_2")
    restart(amp)
    give_aliases("amp:in_2", "amp:in_1")

    jack.run("jack_alias", "-u", "amp:in_2", "box:woofer")  # JACK tells nobody of these
    jack.run("jack_alias", "-u", "amp:in_1", "box:tweeter")
    give_aliases("amp:in_1", "amp:in_2")
    assert not weft.hand_cables() and not (weft.folder / "state/cables.conf").exists()


# Each reload names the ports of the high and the low signal. All but the last are abandoned.
SWAPS = [
    [("out_1", "out_2")],
    [("new", "out_2")],
    [("out_1", "out_2"), ("new", "out_1"), ("out_1", "new")],
]


@pytest.mark.parametrize("swaps", SWAPS)
def test_no_sample_takes_the_wrong_way_while_reloads_swap_chain_and_cables(play, amp, swaps):
    weft = play(
        [LOW, HIGH],
        output=["low", "high"],
        jack=wiring(("out_1", "amp:in_1"), ("out_2", "amp:in_2")),
    )
    with amp.record() as take:
        for high, low in swaps:
            warm_up = 9600 if (high, low) == swaps[-1] else 960000
            reload(
                weft,
                [LOW, HIGH, {"type": "delay", "in": ["high", "low"], "delay": warm_up}],
                jack=wiring((low, "amp:in_1"), (high, "amp:in_2"), outputs=[high, low]),
            )
        wanted = {(f"weft:{low}", "amp:in_1"), (f"weft:{high}", "amp:in_2")}
        wait_until(lambda: weft.cables() == wanted)
        wait_until(lambda: amp.osc.get("/meter/peak") == pytest.approx([-6.02, -12.04], abs=0.01))
        end = take.settled(0.05)
    woofer, tweeter = take.sound.T
    assert woofer.min() >= 0 and tweeter.max() <= 0
    assert take.sound[end].mean(axis=0) == pytest.approx([0.5, -0.25])


def test_renaming_a_port_or_naming_it_otherwise_leaves_no_gap(play, amp):
    weft = play([LOW], jack=wiring(("out_1", "amp:in_1")))
    with amp.record() as take:
        for name, other in (("left", "amp:in_1"), ("left", "a*:in_1")):
            reload(weft, [LOW], jack=wiring((name, other), outputs=[name]))
            wait_until(lambda: weft.cables() == {("weft:left", "amp:in_1")})
            take.wait(0.1)
    assert take.sound[:, 0] == pytest.approx(0.5, abs=1e-6)


def test_a_corrected_pair_stays_corrected_and_a_cable_by_hand_stays(start, own_jack):
    weft = start([], own_jack.start(), jack=wiring(*CROSSED))
    patch(weft, *MICROPHONE)
    reload(weft, jack=wiring(*STRAIGHT))
    wait_until(lambda: weft.cables() == STRAIGHT | {MICROPHONE})
    restart_jack(weft)
    assert weft.cables() == STRAIGHT | {MICROPHONE}
    restart(weft)
    assert weft.cables() == STRAIGHT and not (weft.folder / "state/cables.conf").exists()
    weft.stop()


def test_a_pattern_connects_the_one_port_that_it_fits(play, amp, jack):
    weft = play(
        [],
        jack=wiring(
            ("out_1", "am*:*_1"),  # amp:out_1 is no input
            ("out_2", "system:playback_?"),
            ("out_2", "system:playback_*"),
            ("out_2", "system:[p]layback_2*"),
            ("*capture*2", "in_*1"),
        ),
    )
    steady = {("system:capture_2", "weft:in_1")}
    assert weft.cables() == steady | {("weft:out_1", "amp:in_1")}
    assert weft.log().count("system:playback_* fits several ports") == 1

    other = play([], jack={"name": "amber"}, options=["--no-state"])
    wait_until(lambda: weft.cables() == steady and "am*:*_1 fits several" in weft.log())
    amp.stop()
    wait_until(lambda: weft.cables() == steady | {("weft:out_1", "amber:in_1")})
    other.stop()
    assert not weft.hand_cables()


def test_a_pattern_closes_no_loop(play):
    loop = ("weft:out_2", "weft:in_2")
    patterns = [("out_1", "*:in_1"), ("*:out_1", "in_1"), ("w*:out_2", "w*:in_1")]
    weft = play([], jack=wiring(*patterns, loop))
    assert weft.cables() == {loop} and weft.log().count("fits only Weft's own ports") == 3
    play([], jack={"name": "amp"}, options=["--no-state"])
    through_amp = {("weft:out_1", "amp:in_1"), ("amp:out_1", "weft:in_1")}
    wait_until(lambda: weft.cables() == through_amp | {loop})


def test_a_name_that_is_also_an_alias_never_leads_to_the_aliased_port(start, own_jack):
    """libjack takes the first port that has either."""
    own_jack.start().run("jack_alias", ONE, TWO)
    weft = start([], own_jack, jack=wiring(("out_1", TWO)))
    assert not weft.cables() and f"{TWO} is one port's name and another's alias" in weft.log()
    own_jack.run("jack_alias", "-u", ONE, TWO)
    wait_until(lambda: weft.cables() == {("weft:out_1", TWO)})

    own_jack.run("jack_alias", TWO, ONE)
    reload(weft, jack=wiring(("out_1", ONE)))
    wait_until(lambda: weft.cables() == {("weft:out_1", ONE)})
    weft.stop()


def test_cables_by_hand_are_remembered_until_they_are_pulled_or_forgotten(play, jack):
    weft = play([], jack={"remember": True, "inputs": ["in_1", "in_*"]})
    kept = {MICROPHONE, ("system:capture_2", "weft:in_*")}
    for pair in kept | STRAIGHT:
        patch(weft, *pair)
    jack.run("jack_disconnect", "weft:out_1", ONE)
    weft.ctl("cables", "forget", "weft:out_2", TWO)
    wait_until(lambda: weft.hand_cables() == kept)
    assert ("weft:out_2", TWO) in weft.cables()
    assert "system:capture_1 -> weft:in_1\n" in weft.ctl("cables").stdout
    assert "no such cable" in weft.ctl("cables", "forget", ONE, TWO, status=1).stderr
    weft.ctl("cables", "forget", TWO, status=2)

    restart(weft)
    assert weft.cables() == weft.hand_cables() == kept
    weft.ctl("cables", "forget")
    restart(weft)
    assert not weft.cables() and not weft.hand_cables()


def test_a_client_that_makes_its_own_cable_finds_it_unmade(play, jack, tmp_path):
    """jack_rec gives up otherwise."""
    weft = play([])
    for _ in range(2):
        jack.run("jack_rec", "-f", tmp_path / "take.wav", "-d", 1, "weft:out_1", "weft:out_2")
        assert len(weft.hand_cables()) == 2


def test_a_cable_by_hand_gives_way_when_the_file_comes_to_feed_its_port(play, jack):
    weft = play([], jack=wiring(("out_1", ONE), remember=True))
    beside, displaced = ("weft:out_2", ONE), ("weft:out_1", TWO)
    patch(weft, *beside)
    patch(weft, *displaced)
    weft.write_config([], jack=wiring(*STRAIGHT, remember=True))
    restart(weft)
    assert weft.cables() == STRAIGHT | {beside}
    wait_until(lambda: weft.hand_cables() == {beside})
    assert f"jack.connect now feeds {TWO}" in weft.log()


def test_a_pair_that_is_swapped_by_hand_is_never_added_to_the_configured_one(play, jack):
    weft = play([], jack=wiring(*STRAIGHT, remember=True))
    for pair in CROSSED:
        patch(weft, *pair)
    for pair in STRAIGHT:
        jack.run("jack_disconnect", *pair)
    wait_until(lambda: "beside = (\n)" in (weft.folder / "state/cables.conf").read_text())
    assert weft.cables() == CROSSED
    restart(weft)
    assert weft.cables() == STRAIGHT


def wait_for_warnings(weft, text, count=1):
    wait_until(lambda: weft.log().count(text) >= count)


def outlast_doubt(weft):
    """A cable counts as pulled by hand once Weft has seen its ports outlive it by 0.15 s."""
    weft.wait_for_jack_thread()
    time.sleep(0.15)
    weft.wait_for_jack_thread()


def swap_by_hand(weft):
    for pair in STRAIGHT:
        weft.server.run("jack_disconnect", *pair)
    for pair in CROSSED:
        patch(weft, *pair)


def test_a_cable_waits_while_one_by_hand_has_its_place(start, own_jack):
    weft = start([], own_jack.start(), jack=wiring(*STRAIGHT))
    swap_by_hand(weft)
    outlast_doubt(weft)
    own_jack.run("jack_alias", ONE, "box:woofer")
    reload(weft, jack=wiring(("out_1", "box:woofer"), ("out_2", "*:playback_2")))
    wait_for_warnings(weft, "feeds that port", 2)
    assert f"weft:out_1 is not connected to {ONE} while weft:out_2 feeds" in weft.log()
    assert weft.cables() == CROSSED
    for pair in CROSSED:
        own_jack.run("jack_disconnect", *pair)
    wait_until(lambda: weft.cables() == STRAIGHT)

    # Another client in its place, while the alias goes and returns.
    own_jack.run("jack_disconnect", "weft:out_1", ONE)
    own_jack.run("jack_connect", "system:capture_1", ONE)
    outlast_doubt(weft)
    own_jack.run("jack_alias", "-u", ONE, "box:woofer")
    weft.wait_for_jack_thread()
    own_jack.run("jack_alias", ONE, "box:woofer")
    wait_for_warnings(weft, "while system:capture_1 feeds that port")
    assert weft.cables() == {("weft:out_2", TWO)}
    weft.stop()


def test_a_restored_cable_is_pulled_before_a_late_alias_is_fed(start, own_jack):
    weft = start([], own_jack.start(), jack={"remember": True})
    for pair in CROSSED:
        patch(weft, *pair)
    weft.write_config([], jack=wiring(("out_1", "box:a"), ("out_2", "box:b"), remember=True))
    restart(weft)
    wait_until(lambda: weft.cables() == CROSSED)
    own_jack.run("jack_alias", ONE, "box:a")
    own_jack.run("jack_alias", TWO, "box:b")
    wait_until(lambda: weft.cables() == STRAIGHT and not weft.hand_cables())
    weft.stop()


@pytest.mark.parametrize("second", ["system:capture_2", "amp:out_1"])
def test_a_pair_between_other_clients_is_not_added_to_an_earlier_files(start, own_jack, second):
    def feeds():
        return {pair for pair in own_jack.connections() if pair[1] in (ONE, TWO)}

    amp = start([], own_jack.start(), jack={"name": "amp"}, options=["--no-state"])
    old = {("system:capture_1", TWO), (second, ONE)}
    new = {("system:capture_1", ONE), (second, TWO)}
    weft = start([], own_jack, jack=wiring(*old))
    weft.write_config([], jack=wiring(*new))
    restart(weft)
    wait_for_warnings(weft, "feeds that port", 2)
    assert feeds() == old and not amp.hand_cables()
    for pair in old:
        own_jack.run("jack_disconnect", *pair)
    wait_until(lambda: feeds() == new)

    reload(weft, jack=wiring(("out_1", TWO)))
    own_jack.run("jack_connect", "system:capture_2", ONE)
    reload(weft, jack=wiring(("out_1", ONE)))  # as beside a desktop's player
    wait_until(lambda: feeds() == {("system:capture_2", ONE), ("weft:out_1", ONE)})
    assert f"weft:out_1 joins system:capture_2 in feeding {ONE}" in weft.log()
    weft.stop()
    amp.stop()


def check_two_daemons(start, server, is_forward):
    """`weft` has a swapped pair in its file, crashes, and returns with the right one."""

    def pairs(*numbers):
        source, sink = ("weft", "amp") if is_forward else ("amp", "weft")
        return {(f"{source}:out_{n + 1}", f"{sink}:in_{m}") for n, m in enumerate(numbers)}

    amp = start([], server, jack={"name": "amp"}, options=["--no-state"])
    weft = start([], server, jack=wiring(*pairs(2, 1)))
    for _ in range(2):  # with each as the first to start
        wait_until(lambda: amp.cables() == pairs(2, 1))
        amp.wait_for_jack_thread()
        wait_until(lambda: not amp.hand_cables())  # PipeWire may lose the first telling
        restart(amp)
    weft.process.kill()
    weft.process.wait()
    weft.write_config([], jack=wiring(*pairs(1, 2)))
    weft.start().wait_for("running")
    amp.wait_for_jack_thread()
    wait_until(lambda: not amp.hand_cables())
    assert amp.cables() == pairs(1, 2) and not weft.hand_cables()

    by_hand = ("amp:out_1", "weft:in_1") if is_forward else ("weft:out_1", "amp:in_1")
    patch(amp, *by_hand)
    reload(weft, jack=wiring(*pairs(1, 2), by_hand))
    wait_until(lambda: not amp.hand_cables())
    weft.stop()
    amp.stop()


@pytest.mark.parametrize("is_forward", [True, False])
def test_a_cable_in_another_daemons_file_is_not_taken_for_hand_made(start, own_jack, is_forward):
    check_two_daemons(start, own_jack.start(synchronous=False), is_forward)


def test_no_cable_is_learned_to_a_daemon_whose_metadata_is_hidden(start, own_jack):
    """As another user's is."""
    weft = start([], own_jack.start(), jack=wiring(("out_1", "amp:in_1")))
    amp = start([], own_jack, jack={"name": "amp"}, options=["--no-state"])
    wait_until(amp.cables)
    weft.wait_for_jack_thread()
    own_jack.run("jack_property", "-D")
    own_jack.run("jack_connect", "weft:out_2", "amp:in_2")
    wait_for_warnings(amp, "from weft:out_2 to amp:in_2 will not be restored")
    assert not amp.hand_cables()
    weft.stop()
    amp.stop()


@pytest.mark.parametrize("first", ["out_1", "renamed"])
def test_a_cable_by_hand_gives_way_when_its_client_returns_with_another(play, amp, first):
    weft = play([])
    patch(amp, "weft:out_1", "amp:in_1")
    weft.write_config([], jack=wiring(("out_2", "amp:in_1"), outputs=[first, "out_2"]))
    restart(weft)
    wait_until(lambda: not amp.hand_cables())
    assert amp.cables() == {("weft:out_2", "amp:in_1")}


def test_the_file_of_cables_keeps_any_name_and_needs_no_jack(start, tmp_path):
    odd = 'a "b\\c"\u00a0\u00e4:in'
    (tmp_path / "state").mkdir()
    (tmp_path / "state/cables.conf").write_text(
        r'version = 1; cables = (["out_1", "a \"b\\c\"\xC2\xA0\xC3\xA4:in"], ["x:y", "in_1"]);'
    )
    weft = start([], jack={"remember": True})
    assert not start([], jack={"remember": True}).hand_cables()  # the folder is the first one's
    weft.ctl("cables", "forget", "x:y", "weft:in_1")
    weft.stop()
    weft.write_config([], jack={"remember": True, "name": "renamed"})
    assert weft.start().hand_cables() == {("renamed:out_1", odd)}
    reload(weft, jack={"name": "renamed"})
    wait_until(lambda: not (tmp_path / "state/cables.conf").exists())


def test_any_cable_is_listed_and_can_be_forgotten_as_it_is_spelt(start, tmp_path):
    (tmp_path / "state").mkdir()
    (tmp_path / "state/cables.conf").write_text(
        rf'cables = (["out_1", "amp:caf\xE9"], ["out_2", "{TWO}"]);'
    )
    weft = start([], jack={"remember": True})
    assert weft.hand_cables() == {("weft:out_1", r"amp:caf\xe9"), ("weft:out_2", TWO)}
    weft.ctl("cables", "forget", "out_2", "playback_2", status=1)
    weft.ctl("cables", "forget", "out_2", TWO)
    weft.ctl("cables", "forget", *weft.ctl("cables").stdout.strip().split(" -> "))
    assert not weft.hand_cables()


@pytest.mark.parametrize("text", ["cables = (", 'cables = (["a:b"]);', "version = 2;"])
def test_a_file_of_cables_that_cannot_be_used_is_kept(start, tmp_path, text):
    (tmp_path / "state").mkdir()
    (tmp_path / "state/cables.conf").write_text(text)
    weft = start([], jack={"remember": True})
    assert not weft.hand_cables() and "cables.conf:1:" in weft.log()
    assert (tmp_path / "state/cables.conf.damaged-1").read_text() == text
