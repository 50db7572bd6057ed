"""Values outlast restarts and reloads, unless the file was edited."""
import os
import subprocess
import time

import pytest

from support import osc
from support.live import wait_until
from support.weft import BUILD, ROOT, SANITIZED, run


def chain(freq=500, gain=-3, band=100, **tone):
    return [
        {"name": "tone", "type": "biquad", **(tone or {"shape": "peaking", "freq": freq})},
        {"type": "eq", "bands": [{"shape": "notch", "freq": band}, {"shape": "notch"}]},
        {"name": "out", "type": "gain", "gain": gain},
    ]


def by_reload(weft):
    weft.ctl("reload")


def by_restart(weft):
    weft.stop()
    weft.start()


@pytest.fixture
def weft(start):
    return start(chain())


def test_after_a_crash_the_volume_is_what_it_was(weft):
    weft.osc.set("/out/gain", -31.5, -32)
    wait_until((weft.folder / "state/state.conf").exists)
    weft.process.kill()
    weft.process.wait()
    assert weft.start().osc.get("/out/gain") == [-31.5, -32]
    assert "version = 1;" in (weft.folder / "state/state.conf").read_text()


@pytest.mark.parametrize("again", [by_reload, by_restart])
def test_the_file_wins_only_where_it_was_edited(weft, again):
    addresses = ["/tone/freq", "/tone/q", "/eq/1/freq", "/eq/2/freq", "/out/gain/1", "/out/bypass"]
    weft.ctl("set", *(word for pair in zip(addresses, (700, 3, 70, 80, -20, 1)) for word in pair))
    weft.write_config([{"type": "meter"}, *chain(freq=600, band=200)])
    again(weft)
    assert [weft.osc.get(address) for address in addresses] == [600, 3, 200, 80, -20, 1]
    weft.write_config(chain(gain=-9))  # undoing an edit does not bring the overruled value back
    again(weft)
    assert [weft.osc.get(address) for address in addresses] == [500, 3, 100, 80, -9, 1]
    weft.osc.set("/weft/reset")
    again(weft)
    assert weft.osc.get("/eq/2/freq") == 1000


@pytest.mark.parametrize("again", [by_reload, by_restart])
def test_coefficients_last_until_their_filter_is_edited(start, again):
    weft = start(chain(b0=0.5))
    weft.osc.set("/tone/b1", 0.25)
    again(weft)
    assert weft.osc.get("/tone/coeffs") == [0.5, 0.25, 0, 0, 0]
    weft.write_config(chain(b0=0.125))
    again(weft)
    assert weft.osc.get("/tone/coeffs") == [0.125, 0, 0, 0, 0]


@pytest.mark.parametrize("again", [by_reload, by_restart])
def test_saying_the_same_for_each_channel_is_no_edit(start, again):
    weft = start([{"type": "gain", "gain": 0, "invert": False}])
    weft.osc.set("/gain/gain", -40)
    for gain, kept in (([0, 0], -40), (0, -40), ([0, -1], 0)):
        weft.write_config([{"type": "gain", "gain": gain}])
        again(weft)
        assert weft.osc.get("/gain/gain/1") == kept


@pytest.mark.parametrize("again", [by_reload, by_restart])
def test_a_time_does_not_come_back_in_another_unit(start, again):
    weft = start([{"type": "delay", "delay": 1}])
    weft.ctl("set", "/delay/delay", 480, "/delay/retune", "glide", "/weft/preset/save", "a")
    weft.write_config([{"type": "delay", "delay": 1, "unit": "ms"}])
    again(weft)
    assert "is in ms now" in weft.ctl("preset", "load", "a").stderr
    assert (weft.osc.get("/delay/delay/1"), weft.osc.get("/delay/retune")) == (1, "glide")


def test_values_that_a_reload_has_no_place_for_are_kept_aside(weft):
    weft.osc.set("/tone/freq", 55)
    weft.write_config([])
    by_reload(weft)
    weft.stop()
    assert "freq = 55;" in (weft.folder / "state/state.conf.damaged-1").read_text()


def copies(weft):
    paths = weft.folder.glob("state/state.conf.damaged-*")
    return {int(path.name.split("-")[-1]): path.read_text() for path in paths}


def remove_tuned_module(weft, freq, again=by_reload):
    weft.write_config(chain())
    by_reload(weft)
    weft.osc.set("/tone/freq", freq)
    weft.write_config(chain()[1:])
    again(weft)
    weft.osc.set("/out/gain", -9)


@pytest.mark.parametrize("again", [by_reload, by_restart])
def test_only_the_newest_five_copies_of_unused_values_stay(weft, again):
    weft.osc.set("/out/gain", -9)
    for freq in (101, 102, 103, 104, 105, 106, 107, 108, 108):
        remove_tuned_module(weft, freq, again)
        by_restart(weft)
    kept = copies(weft)
    assert sorted(kept) == [4, 5, 6, 7, 8]
    assert all(f"freq = {100 + number};" in text for number, text in kept.items())
    weft.write_config(chain())
    by_reload(weft)
    (weft.folder / "state/presets").mkdir()
    (weft.folder / "state/presets/old.conf").write_text(kept[6])
    weft.ctl("preset", "load", "old")
    assert weft.osc.get("/tone/freq") == 106


def damage(weft, text):
    weft.stop()
    (weft.folder / "state/state.conf").write_text(text)
    weft.start()


def test_damaged_files_and_unused_values_do_not_push_each_other_out(weft):
    remove_tuned_module(weft, 55)
    for number in range(2, 9):
        damage(weft, f"broken {number}")
    weft.stop()
    damaged = {number: f"broken {number}" for number in range(4, 9)}
    assert sorted(copies(weft)) == [1, *damaged] and "freq = 55;" in copies(weft)[1]
    weft.start()
    for freq in range(101, 108):
        remove_tuned_module(weft, freq)
    weft.stop()
    assert damaged.items() < copies(weft).items() and len(copies(weft)) == 10


def test_large_copies_are_fewer(weft):
    for _ in range(3):
        damage(weft, "?" * 5_000_000)
    weft.stop()
    assert list(copies(weft)) == [3]


@pytest.mark.parametrize("listed", [None, "copies = (1, { number = -1; });", "\0"])
def test_copies_from_release_0_1_and_edited_ones_are_never_deleted(weft, listed):
    weft.stop()
    theirs = {number: f"old {number}" for number in (1, 2, 4, 5, 6, 7, 8)}
    for number, text in theirs.items():
        (weft.folder / f"state/state.conf.damaged-{number}").write_text(text)
    if listed:
        (weft.folder / "state/state.conf.copies").write_text(listed)
    remove_tuned_module(weft.start(), 55)
    by_restart(weft)
    theirs[3] = copies(weft)[3].replace("55", "66")
    (weft.folder / "state/state.conf.damaged-3").write_text(theirs[3])
    for freq in range(101, 108):
        remove_tuned_module(weft, freq)
    weft.stop()
    assert theirs.items() < copies(weft).items() and len(copies(weft)) == len(theirs) + 5


def test_a_second_daemon_leaves_the_first_ones_values_alone(weft, start):
    weft.osc.set("/out/gain", -40)
    by_restart(weft)
    other = start([{"type": "gain"}])
    other.osc.set("/gain/gain", -1)
    other.stop()
    assert "folder of its own" in other.log()
    by_restart(weft)
    assert weft.osc.get("/out/gain/1") == -40


def test_starting_the_wrong_configuration_loses_nothing(weft):
    weft.osc.set("/out/gain", -20)
    for config in ([], chain()):
        weft.write_config(config)
        by_restart(weft)
    assert weft.osc.get("/out/gain/1") == -20


def test_values_saved_at_a_high_rate_are_not_clipped_while_jack_is_awaited(weft):
    weft.stop()
    (weft.folder / "state/state.conf").write_text(
        "version = 1; rate = 96000;"
        'modules = ({ name = "tone"; freq = 30000; configured = { freq = 500; }; });'
    )
    assert weft.start().osc.get("/tone/freq") == 30000


def test_it_writes_seldom_and_only_news(weft):
    path, versions = weft.folder / "state/state.conf", set()
    began = time.monotonic()
    for n in range(150):
        weft.osc.set("/out/gain", -n / 4)
        versions |= {path.stat().st_mtime_ns} if path.exists() else set()
        time.sleep(0.01)
    assert len(versions) <= (time.monotonic() - began) / 0.5
    wait_until(lambda: path.exists() and "-37.25" in path.read_text())
    written = path.stat().st_mtime_ns
    weft.osc.set("/out/gain", -37.25)
    by_restart(weft)
    weft.stop()
    assert path.stat().st_mtime_ns == written


@pytest.mark.parametrize(
    "content", [b"", b"\0" * 99, b'version = 1; modules = ({ name = "out";', b"version = 9;"]
)
def test_a_damaged_file_is_kept_aside(weft, content):
    folder = weft.folder / "state"
    for number in (1, 2):
        weft.osc.set("/out/gain", -number)
        weft.stop()
        (folder / "state.conf").write_bytes(content)
        assert weft.start().osc.get("/out/gain/1") == -3
        assert f"kept as {folder}/state.conf.damaged-{number}" in weft.log()
    assert [path.read_bytes() for path in folder.glob("*damaged*")] == [content] * 2


def test_a_damaged_value_is_kept_aside_too(weft):
    weft.stop()
    text = 'modules = ({ name = "out"; gain = "x40"; }, { name = "tone"; q = 5; });'
    (weft.folder / "state/state.conf").write_text(text)
    weft.start().osc.set("/out/mute", 1)
    by_restart(weft)
    assert weft.osc.get("/tone/q") == 5
    assert (weft.folder / "state/state.conf.damaged-1").read_text() == text


def test_an_uneven_volume_outlasts_a_change_of_channels(weft):
    weft.osc.set("/out/gain", -40, -41)
    for inputs, gains in ((3, [-40, -41, -41]), (1, -40)):
        weft.write_config(chain(), jack={"inputs": inputs})
        weft.ctl("reload")
        assert weft.osc.get("/out/gain") == gains


@pytest.mark.once
def test_a_full_disk_is_reported_and_stops_nothing(weft):
    folder = weft.folder / "state"
    (folder / "state.conf.part").symlink_to("/dev/full")
    weft.osc.set("/out/gain", -8)
    wait_until(lambda: "No space left on device; playing on" in weft.log())
    wait_until(lambda: "is being saved again" in weft.log())
    by_restart(weft)
    assert weft.osc.get("/out/gain/1") == -8


def test_so_is_a_read_only_one(start, tmp_path):
    script = f'mount -t tmpfs -o ro none "{tmp_path}/state" && exec "$@"'
    launcher = ["unshare", "--map-root-user", "--mount", "sh", "-c", script, "sh"]
    (tmp_path / "state").mkdir()
    if subprocess.run([*launcher, "true"]).returncode:
        pytest.skip("mount namespaces are not allowed here")
    weft = start([{"type": "gain"}], launcher=launcher)
    weft.osc.set("/gain/gain", -8)
    wait_until(lambda: "Read-only file system; playing on" in weft.log())
    assert "Read-only" in weft.ctl("preset", "save", "p", status=1).stderr
    assert weft.osc.get("/gain/gain/1") == -8


def test_no_state_keeps_nothing(start, tmp_path):
    weft = start(chain(), options=["--no-state"], env={"STATE_DIRECTORY": str(tmp_path / "state")})
    weft.osc.set("/out/gain", -8)
    by_restart(weft)
    assert weft.osc.get("/out/gain/1") == -3 and not (tmp_path / "state").exists()


def test_a_reload_takes_the_new_allow_list_and_map_and_tells_subscribers(weft):
    watcher = osc.Client(weft.port)
    watcher.set("/weft/subscribe")
    weft.write_config(
        chain(gain=-7),
        jack={"name": "other"},
        osc={"port": 1024, "allow": [], "map": [{"address": "/f", "to": "/out/mute"}]},
    )
    told = weft.ctl("reload").stderr
    assert "jack.name takes effect at the next start" in told and "osc.port take effect" in told
    news = osc.latest(watcher.settle())
    assert (news["/out/gain/1"], news["/f"]) == (-7, 0)
    osc.Client(weft.port, source="127.0.0.9").send("/f", 1)
    assert weft.osc.get("/f") == 0


@pytest.mark.skipif(SANITIZED, reason="once is enough")
def test_installed_elsewhere_it_runs_and_a_second_install_keeps_the_configuration(tmp_path):
    for _ in range(2):
        run("cmake", "--install", BUILD, "--prefix", tmp_path)
        with open(tmp_path / "etc/weft/weft.conf", "a") as config:
            config.write("# mine\n")
    assert (tmp_path / "etc/weft/weft.conf").read_text().count("# mine") == 2
    unit = (tmp_path / "lib/systemd/system/weftd.service").read_text()
    command = f"{tmp_path}/bin/weftd check -c {tmp_path}/etc/weft/weft.conf"
    assert f"ExecReload={command}\n" in unit and "out_2" in run(*command.split(), cwd="/").stdout
    assert set(os.listdir(tmp_path / "share/weft/examples")) >= set(
        os.listdir(ROOT / "conf/examples")
    )


def test_bash_completes_addresses_and_types(weft):
    def offered(program, line):
        words = line.split(" ")
        script = (
            f"source {ROOT}/clients/completion.bash; COMP_WORDS=({program} {line});"
            f"COMP_CWORD={len(words)};"
            f"COMP_LINE='{program} {line}';"
            f"_{program} {BUILD}/bin/{program} {words[-1]} {words[-2]};"
            "echo ${COMPREPLY[@]}"
        )
        return run("bash", "-c", script).stdout.split()

    assert offered("weftd", "modules b") == ["biquad", "brickwall"]
    assert offered("weftctl", f"--to {weft.port} set /out/m") == ["/out/mute"]
