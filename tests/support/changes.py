"""Plays a chain through changes of every kind, on a clock that counts samples."""
import subprocess
import tempfile
from pathlib import Path

import numpy as np

from support.weft import BUILD, RATE, config_text, literal

LIVE = "gain mute invert bypass smoothing shape freq q low high stopGain delay matrix by".split()
LIVE += "amplitude offset ceiling mode modBin".split()


def live_values(module):
    kept = {name: value for name, value in module.items() if name in ("name", *LIVE)}
    return {**kept, "bands": module["bands"]} if "bands" in module else kept


def differences(old, new):
    """The messages that take one list of modules to another."""
    for was, module in zip(old, new):
        bands = enumerate(zip(was.get("bands", []), module.get("bands", [])), 1)
        for within, (before, after) in [("", (was, module)), *((f"{n}/", b) for n, b in bands)]:
            for name, value in after.items():
                if name in LIVE and value != before.get(name):
                    words = [int(x) if isinstance(x, bool) else x for x in flat(value)]
                    yield f"/{module['name']}/{within}{name}", *words


def flat(value):
    return [x for item in value for x in flat(item)] if isinstance(value, list) else [value]


def play(modules, sound, changes=(), period=256, **others):
    """Each change is (sample, way, modules). The way is "bundle", "preset", "reload", "reset", or
    the seconds of a glide. The mono `sound` feeds every input. Returns frames by channels."""
    with tempfile.TemporaryDirectory() as name:
        folder, lines, configs, present = Path(name), [], [modules], modules
        (folder / "presets").mkdir()
        for number, (sample, way, new) in enumerate(changes):
            if way == "bundle":
                messages = list(differences(present, new))
            elif way == "reload":
                messages = [("/weft/reload",)]
                configs.append(new)
            elif way == "reset":
                messages = [("/weft/reset",)]
            else:
                text = f"modules = {literal([live_values(module) for module in new])};"
                (folder / f"presets/p{number}.conf").write_text(text)
                messages = [("/weft/preset/load", f"p{number}", 0 if way == "preset" else way)]
            lines += [f"{sample / RATE!r} {' '.join(map(str, words))}\n" for words in messages]
            present = new
        (folder / "script").write_text("".join(lines))
        paths = [folder / f"{number}.conf" for number in range(len(configs))]
        for path, config in zip(paths, configs):
            path.write_text(config_text(config, **others))
        done = subprocess.run(
            [BUILD / "bin/render_reloads", folder, folder / "script", str(period), *paths],
            input=np.asarray(sound, np.float32).tobytes(),
            capture_output=True,
            timeout=120,
        )
    assert done.returncode == 0, done.stderr.decode()
    return np.frombuffer(done.stdout, np.float32).reshape(-1, len(sound)).T.astype(float)
