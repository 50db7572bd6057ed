#!/usr/bin/python3
"""Checks that each folder of C includes only from folders below it."""
import re
import sys
from pathlib import Path
from typing import Iterator

ROOT = Path(__file__).resolve().parents[1]

# From the bottom up. Folders on one line may not include each other.
LAYERS = [
    "dsp/base",
    "dsp/design",
    "dsp/kernels",
    "dsp/module",
    "dsp/parts",
    "dsp/modules dsp/chain",
    "dsp/engine",
    "dsp/change",
    "daemon/base",
    "daemon/config",
    "daemon/values",
    "daemon/jack daemon/offline daemon/touchosc",
    "daemon/saved",
    "daemon/control",
    "daemon/osc daemon/script",
    "daemon/web",
    "daemon/commands",
    "daemon/service",
]
HEIGHTS = {folder: height for height, line in enumerate(LAYERS) for folder in line.split()}

# These would tie dsp to JACK, OSC or files.
DAEMON_LIBRARIES = re.compile(r"(jack|lo|event2)/|(libconfig|sndfile|jansson)\.h")


def folder_of(path: str) -> str:
    return "/".join(path.split("/")[:2])


def faults_in(path: str, text: str) -> Iterator[str]:
    own = folder_of(path)
    if own not in HEIGHTS:
        yield f"{path}: {own} has no layer; add it to scripts/layers.py"
        return
    for number, line in enumerate(text.splitlines(), 1):
        found = re.match(r'\s*#\s*include\s*([<"])([^>"]*)', line)
        if not found:
            continue
        other = folder_of(found[2])
        if found[1] == "<" and other not in HEIGHTS:
            if own.startswith("dsp/") and DAEMON_LIBRARIES.match(found[2]):
                yield f"{path}:{number}: dsp may not use {found[2]}; do that in the daemon"
        elif other != own and HEIGHTS.get(other, len(LAYERS)) >= HEIGHTS[own]:
            yield f"{path}:{number}: {other} does not lie below {own}; move what both need down"


def main(root: Path) -> int:
    paths = sorted([*root.glob("dsp/*/**/*.[ch]"), *root.glob("daemon/*/**/*.[ch]")])
    texts = {str(path.relative_to(root)): path.read_text() for path in paths}
    faults = [fault for path, text in texts.items() for fault in faults_in(path, text)]
    for fault in faults:
        print(fault, file=sys.stderr)
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1]) if sys.argv[1:] else ROOT))
