#!/usr/bin/python3
"""Writes each module's settings and example into docs/modules.md, from the built weftd.

Usage: scripts/module_tables.py [--check]
"""
import json
import re
import subprocess
import sys
from pathlib import Path
from typing import Any

from needs import need_built

ROOT = Path(__file__).resolve().parents[1]
MANUAL = ROOT / "docs/modules.md"
MARKED = re.compile(r"<!-- settings: (\S+) -->\n.*?<!-- end -->\n", re.DOTALL)

Description = dict[str, Any]


def rows(params: list[Description], within: str = "") -> list[str]:
    lines = []
    for param in params:
        marks = [
            {"file": "†", "read": "read-only", "live": ""}[param["access"]],
            "each" if "each" in param["shape"] else "",
            "signal" if param["signal"] else "",
        ]
        cells = [
            f"`{within}{param['name']}`",
            ", ".join(filter(None, marks)),
            param["default"],
            param["range"].strip(),
            param["help"],
        ]
        lines.append(f"| {' | '.join(cells)} |")
        if param["shape"] == "single":  # the members of a list are another module's table
            lines += rows(param.get("members", []), f"{param['name']}.")
    return lines


def table(params: list[Description]) -> list[str]:
    head = ["| Setting | | Default | Range | Meaning |", "|---|---|---|---|---|"]
    return [*head, *rows(params), ""] if params else []


def section(module: Description) -> list[str]:
    return [
        f"{module['help']}. Takes {module['takes']}.",
        "",
        *table(module["params"]),
        "```",
        module["example"],
        "```",
    ]


def main() -> None:
    need_built("weftd")
    known = json.loads(subprocess.check_output([ROOT / "build/bin/weftd", "modules", "--json"]))
    sections = {module["name"]: section(module) for module in known["types"]}
    sections["common"] = table(known["common"])
    old = MANUAL.read_text()
    if odd := set(sections) ^ set(MARKED.findall(old)):
        sys.exit(f"{MANUAL}: each module needs one marked section; see {', '.join(odd)}")
    new = MARKED.sub(
        lambda mark: "\n".join(
            [f"<!-- settings: {mark[1]} -->", *sections[mark[1]], "<!-- end -->\n"]
        ),
        old,
    )
    if sys.argv[1:] != ["--check"]:
        MANUAL.write_text(new)
    elif new != old:
        sys.exit(f"{MANUAL} is stale; run scripts/module_tables.py")


if __name__ == "__main__":
    main()
