"""Saving, loading, listing and deleting."""
import pytest

from support import osc
from support.live import wait_until
from support.osc import bundle, errors, latest, message
from support.walk import every_config, settable, values_to_try

CHAIN = """
{ name = "2way"; type = "biquad"; shape = "lowpass"; },
{ name = "eq"; type = "eq"; bands = ({ shape = "peaking"; }, { shape = "notch"; }); },
{ name = "out"; type = "gain"; }
"""


@pytest.fixture
def weft(start):
    return start(CHAIN)


def values(weft):
    return {parameter["address"]: parameter["values"] for parameter in weft.parameters()}


@pytest.mark.parametrize("name", every_config())
def test_a_preset_brings_back_every_value(start, name):
    weft = start(every_config()[name])
    configured = values(weft)
    for address, parameter in settable(weft.parameters()):
        if not parameter["precise"]:
            weft.osc.send(
                address, values_to_try(parameter)[-1 if parameter["type"] != "switch" else 0]
            )
    changed = values(weft)
    assert weft.osc.ask("/weft/preset/save", "a") == [("/weft/preset/saved", "a")]
    weft.osc.set("/weft/reset")
    assert values(weft) == configured != changed
    assert weft.osc.ask("/weft/preset/load", "a") == [("/weft/preset/loaded", "a")]
    assert values(weft) == changed


def test_coefficients_are_saved_exactly_and_only_while_raw(weft):
    path = weft.folder / "state/presets/a.conf"
    weft.osc.set("/weft/preset/save", "a")
    assert "version = 1;" in path.read_text() and "coeffs" not in path.read_text()
    coeffs = [1 / 3, 1e-300, -2 / 7, -1.999999999999, 0.9999999999999]
    weft.osc.set("/eq/2/coeffs", *coeffs, tags="ddddd")
    weft.osc.set("/weft/preset/save", "a")
    weft.osc.set("/weft/reset")
    weft.osc.set("/weft/preset/load", "a")
    assert (weft.osc.get("/eq/2/shape"), weft.osc.get("/eq/2/coeffs")) == ("raw", coeffs)


def test_list_and_delete_see_what_is_still_being_written(weft):
    for packet in (
        message("/weft/preset/save", "b10"),
        message("/weft/preset/save", "b9"),
        message("/weft/preset/save", "gone"),
        message("/weft/preset/delete", "gone"),
        message("/weft/preset/load", "b9"),
        message("/weft/preset/list"),
    ):
        weft.osc.write(packet)
    replies = weft.osc.settle()
    assert not errors(replies) and latest(replies)["/weft/preset/list"] == ["b9", "b10"]
    assert sorted(path.name for path in (weft.folder / "state/presets").iterdir()) == [
        "b10.conf",
        "b9.conf",
    ]
    assert 'did you mean "b10"' in weft.osc.refusal(message("/weft/preset/delete", "b100"))[1]


def test_buttons_act_on_press_alone(weft):
    weft.osc.set("/out/gain", -4)
    assert weft.osc.ask("/weft/preset/save/1", 1.0) == [("/weft/preset/saved", "1")]
    weft.osc.set("/out/gain", -8)
    assert (
        weft.osc.ask("/weft/preset/save/1", 0.0) == weft.osc.ask("/weft/preset/load/1", 0.0) == []
    )
    assert weft.osc.get("/out/gain/1") == -8
    weft.osc.set("/weft/preset/load/1", 1.0)
    assert weft.osc.get("/out/gain/1") == -4


def test_a_load_is_part_of_its_bundle_and_reaches_subscribers(weft):
    weft.osc.set("/weft/preset/save", "a")
    weft.osc.set("/out/gain", -8)
    weft.osc.refusal(bundle(message("/weft/preset/load", "a"), message("/out/gian", 1)))
    watcher = osc.Client(weft.port)
    assert latest(watcher.ask("/weft/subscribe"))["/out/gain"] == [-8, -8]
    weft.osc.write(bundle(message("/weft/preset/load", "a"), message("/out/gain/2", -1)))
    weft.osc.settle()
    assert latest(watcher.settle())["/out/gain"] == [0, -1]


@pytest.mark.parametrize("name", ["../a", "/tmp/a", "a/b", "..", "", ".hidden", "a b", "a" * 64])
def test_a_name_cannot_leave_the_folder(weft, name):
    for verb in ("save", "load", "delete"):
        assert "letters, digits" in weft.osc.refusal(message(f"/weft/preset/{verb}", name))[1]
    assert "letters, digits" in weft.osc.refusal(message(f"/weft/preset/save/{name}"))[1]
    assert not list(weft.folder.rglob("a.conf"))


def test_a_preset_for_a_changed_chain_applies_what_fits_and_reports_the_rest(weft):
    (weft.folder / "state/presets").mkdir(parents=True)
    (weft.folder / "state/presets/old.conf").write_text(
        """version = 1; modules = (
        { name = "gone"; type = "gain"; gain = -1; },
        { name = "2way"; type = "delay"; delay = 5; },
        { name = "eq"; type = "eq"; gain = -2; bands = ({ q = 3; },
            { shape = "raw"; coeffs = (1, 0, 0, 0, 5); },
            { q = 4; }); },
        { name = "out"; type = "gain"; gain = (-3, -4, -5); mute = true; pan = 1; });"""
    )
    told = "\n".join(error[2] for error in errors(weft.osc.ask("/weft/preset/load", "old")))
    for misfit in (
        'line 2: the chain has no module "gone"',
        'line 3: module "2way" is of another type',
        "unstable",
        'no number 3 of "bands"',
        "has 2 values now, not 3",
        'has no "pan"',
    ):
        assert misfit in told
    assert [
        weft.osc.get(address) for address in ("/eq/gain", "/eq/1/q", "/out/mute/1", "/out/gain/1")
    ] == [-2, 3, 1, -3]
    assert abs(weft.osc.get("/eq/2/a2")) < 1
    assert 'has no "pan"' in weft.ctl("preset", "load", "old").stderr


def load(weft, modules):
    (weft.folder / "state/presets").mkdir(exist_ok=True)
    (weft.folder / "state/presets/mine.conf").write_text(f"modules = ({modules});")
    return [error[2] for error in errors(weft.osc.ask("/weft/preset/load", "mine"))]


def test_a_filter_is_taken_whole_or_not_at_all(start):
    weft = start([{"type": "biquad"}])
    assert not load(weft, '{ type = "biquad"; b0 = 0.9; b1 = -1.8; a1 = -1.79; a2 = 0.81; }')
    for wrong in ("b0 = 2; a1 = -1.9;", 'b0 = 2; b1 = "x";', 'shape = "notch"; q = [];'):
        assert len(load(weft, f'{{ type = "biquad"; {wrong} }}')) == 1
        assert weft.osc.get("/biquad/coeffs") == [0.9, -1.8, 0, -1.79, 0.81]
        assert weft.osc.get("/biquad/shape") == "raw"


@pytest.mark.parametrize(
    "text, told",
    [
        ('name = "out"; gain = -1; Gain = -2;', "given twice"),
        ('name = "out"; gain = [];', "the list is empty"),
        ('name = "out"; gain = { a = 1; };', "not a group"),
        ('name = "out"; gain = -999;', "clipped"),
        ('name = "out"; gain = [-30,5];', "two numbers"),
        ('name = "eq"; bands = [1, 2];', "a group in { } belongs"),
    ],
)
def test_nothing_in_a_preset_is_passed_over_in_silence(weft, text, told):
    assert told in load(weft, f"{{ {text} }}")[0]


def test_a_tap_that_a_signal_drives_is_left_alone(start):
    weft = start([{"type": "sine"}, {"type": "delay", "taps": ["sine", 5]}])
    weft.ctl("set", "/delay/taps/2", 9, "/weft/preset/save", "a")
    weft.osc.set("/weft/reset")
    weft.osc.set("/weft/preset/load", "a")
    assert weft.osc.get("/delay/taps/2") == [9, 9]


def test_the_number_of_presets_is_limited(weft):
    (weft.folder / "state/presets").mkdir()
    for n in range(1100):
        (weft.folder / f"state/presets/{n}.conf").touch()
    assert "presets is reached" in weft.osc.refusal(message("/weft/preset/save", "more"))[1]
    weft.osc.set("/weft/preset/save", "7")


@pytest.mark.parametrize(
    "text, told",
    [
        ("version = 2; modules = ();", "upgrade Weft"),
        ("", 'no list of "modules"'),
        ('modules = ({ name = "out"; gain = -9; }', "never closed"),
        ('modules = ({ name = "out"; gain = -9dB;\nmute = yes; });', "see line 2 too"),
    ],
)
def test_a_preset_that_cannot_be_read_changes_nothing(weft, text, told):
    (weft.folder / "state/presets").mkdir(parents=True)
    (weft.folder / "state/presets/bad.conf").write_text(text)
    reason = weft.osc.refusal(message("/weft/preset/load", "bad"))[1]
    assert "bad.conf:1: " in reason and told in reason
    assert weft.osc.get("/out/gain/1") == 0


def test_a_failed_save_is_reported_and_keeps_the_old_preset(weft):
    weft.osc.set("/weft/preset/save", "a")
    path = weft.folder / "state/presets/a.conf"
    before = path.read_text()
    weft.osc.set("/out/gain", -8)
    path.with_suffix(".conf.part").symlink_to("/dev/full")
    assert "No space left" in weft.ctl("preset", "save", "a", status=1).stderr
    assert path.read_text() == before


def test_where_presets_live(start, tmp_path):
    unset = {"STATE_DIRECTORY": "", "XDG_STATE_HOME": "", "HOME": str(tmp_path / "home")}
    for env, folder in (
        ({"STATE_DIRECTORY": f"{tmp_path}/a:/b"}, "a"),
        ({"XDG_STATE_HOME": f"{tmp_path}/x"}, "x/weft/box"),
        ({}, "home/.local/state/weft/box"),
    ):
        start([], env={**unset, **env}, options=[], jack={"name": "box"}).osc.set(
            "/weft/preset/save", "p"
        )
        wait_until((tmp_path / folder / "presets/p.conf").exists)
    assert (
        "--state DIR"
        in start([], options=["--no-state"]).osc.refusal(message("/weft/preset/save", "p"))[1]
    )
