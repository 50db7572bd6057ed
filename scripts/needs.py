#!/usr/bin/python3
"""Ends a script with a sentence, and no traceback, when something that it needs is missing.

Usage: scripts/needs.py JOB [--modules NAME...] [--programs NAME...]

JOB is the one for which scripts/deps installs them.
"""
import argparse
import importlib
import shutil
import sys
from contextlib import contextmanager
from pathlib import Path
from typing import Iterator, NoReturn

BIN = Path(__file__).resolve().parents[1] / "build/bin"


def give_up(missing: str, job: str) -> NoReturn:
    sys.exit(f'{missing} is missing; on Debian, "scripts/deps {job}" installs it.')


@contextmanager
def need_modules(job: str) -> Iterator[None]:
    """Goes round the imports."""
    try:
        yield
    except ModuleNotFoundError as error:
        give_up(f"Python's {str(error.name).partition('.')[0]}", job)


def need_programs(job: str, *names: str) -> None:
    for name in names:
        if not shutil.which(name):
            give_up(name, job)


def need_built(*names: str) -> None:
    for name in names:
        if not (BIN / name).exists():
            sys.exit(f"build/bin/{name} is missing; scripts/build makes it.")


def main() -> None:
    parser = argparse.ArgumentParser()
    parser.add_argument("job")
    parser.add_argument("--modules", nargs="+", default=[])
    parser.add_argument("--programs", nargs="+", default=[])
    options = parser.parse_args()
    with need_modules(options.job):
        for name in options.modules:
            importlib.import_module(name)
    need_programs(options.job, *options.programs)


if __name__ == "__main__":
    main()
