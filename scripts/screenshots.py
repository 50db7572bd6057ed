#!/usr/bin/python3
"""Takes pictures of the panel, playing pink noise under a JACK server of its own.

Usage: scripts/screenshots.py [FOLDER]      (default: docs/images, and only the manual's two)
"""
import re
import sys
import tempfile
import time
from contextlib import ExitStack
from pathlib import Path

from needs import need_built, need_modules, need_programs

ROOT = Path(__file__).resolve().parents[1]
sys.path.append(str(ROOT / "tests"))

with need_modules("test"):
    import numpy as np
    from support.live import Daemon, Jack
    from support.ports import free_port
    from support.web import Browser
    from support.weft import RATE, module_types, noise

STUDIO = """
{ name = "room"; type = "eq"; gain = -2; bands = (
  { shape = "highpass"; freq = 28; }, { shape = "peaking"; freq = 63; q = 4; gain = -9; },
  { shape = "peaking"; freq = 160; q = 1.2; gain = 5; },
  { shape = "peaking"; freq = 2400; q = 2; gain = -6; },
  { shape = "highshelf"; freq = 7000; gain = 6; } ); },
{ name = "volume"; type = "gain"; gain = -8; range = { gain = [-60, 0]; }; },
{ name = "split"; type = "crossover"; freq = [2200]; },
{ name = "align"; type = "delay"; in = ["split.3", "split.4"]; unit = "ms"; delay = 0.125;
  maxDelay = 2; },
{ name = "woofers"; type = "limiter"; in = ["split.1", "split.2"]; ceiling = -16; },
{ name = "tweeters"; type = "limiter"; in = "align"; ceiling = -9; },
{ type = "meter"; in = ["woofers", "tweeters"]; }
"""
ECHO = """
{ name = "dry"; type = "gain"; },
{ name = "echo"; type = "delay"; in = "sum"; feedthrough = false; taps = [9000]; },
{ name = "feedback"; type = "multiply"; by = 0.4; },
{ name = "sum"; type = "mix"; in = ["dry", "feedback"]; matrix = ([1, 0, 1, 0], [0, 1, 0, 1]); }
"""
PORTS = {"inputs": ["left", "right"], "outputs": ["woofer_l", "woofer_r", "tweeter_l", "tweeter_r"]}
DEVICES = {
    "desktop": (1280, 860, False),
    "tablet": (820, 1180, True),
    "phone": (390, 800, True),
    "tall": (1100, 2600, False),
}


def forty_modules() -> str:
    """Each effect's example, with names of its own, and then an echo."""
    examples = []
    for n, module in enumerate(module_types().values()):
        if module["takes"] != "no input" and module["name"] != "crossover":
            example = re.sub(r'"(lfo|back)"', rf'"\g<1>{n}"', module["example"])
            named = rf'{{ name = "\g<1>{n}"; type = "\1"'
            examples.append(re.sub(r'\{ type = "(\w+)"', named, example))
    return ",\n".join([*examples, ECHO])


def shoot(
    browser: Browser, jack: Jack, chain: str, shots: dict[Path, str], **ports: list[str]
) -> None:
    """Each shot is "DEVICE THEME VIEW"."""
    spectrum = np.fft.rfft(noise(4 * RATE, 2), axis=0)
    pink = np.fft.irfft(spectrum / np.sqrt(np.arange(len(spectrum)) + 200)[:, None], axis=0)
    with tempfile.TemporaryDirectory() as folder, ExitStack() as stack:
        port = free_port()
        weft = Daemon(Path(folder), jack, chain, http={"port": port}, jack=ports)
        stack.callback(weft.stop)
        weft.start().wait_for("running")
        for name in ("evening", "flat", "party"):
            weft.ctl("preset", "save", name)
        stack.enter_context(weft.record(0.9 * pink / abs(pink).max(), 120))
        for path, shot in shots.items():
            device, theme, view = shot.split()
            browser.device(*DEVICES[device], theme=theme, scale=2 if device == "phone" else 1)
            browser.open(port)
            browser.execute_script(f"document.querySelector('#views [data-view={view}]').click()")
            time.sleep(1)
            browser.save_screenshot(str(path))


def main() -> None:
    need_programs("test", "chromium", "chromedriver", "jackd", "jack_wait", "jack_lsp")
    need_built("weftd", "jack_probe")
    with ExitStack() as stack:
        browser, jack = stack.enter_context(Browser()), Jack().start()
        stack.callback(jack.stop)
        if len(sys.argv) == 1:
            images = ROOT / "docs/images"
            shots = {
                images / "panel.png": "desktop dark controls",
                images / "panel-phone.png": "phone light controls",
            }
            shoot(browser, jack, STUDIO, shots, **PORTS)
            return
        every = [
            "desktop light controls",
            "desktop dark controls",
            "tablet light controls",
            "tall light controls",
        ]
        every += [f"phone dark {view}" for view in ("controls", "flow", "presets")]
        for name, chain in (("small", STUDIO), ("large", forty_modules())):
            shots = {Path(sys.argv[1]) / f"{name} {shot}.png": shot for shot in every}
            shoot(browser, jack, chain, shots, **(PORTS if name == "small" else {}))
        print(*browser.complaints(), sep="\n")


if __name__ == "__main__":
    main()
