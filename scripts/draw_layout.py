#!/usr/bin/python3
"""Draws pages of a TouchOSC layout, roughly as the app shows them.

Usage: scripts/draw_layout.py LAYOUT.tosc PICTURE.png TAB...
"""
import sys
import zlib
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element, fromstring

from needs import need_modules

with need_modules("docs"):
    from matplotlib.figure import Figure
    from matplotlib.patches import Rectangle

Box = tuple[float, float, float, float]
Colour = tuple[float, ...]


def read_properties(node: Element) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for item in node.findall("properties/property"):
        kind, text = item.get("type", ""), item.findtext("value", "")
        parts = tuple(float(part.text or 0) for part in item.findall("value/*"))
        found[item.findtext("key", "")] = parts or (text if kind == "s" else float(text))
    for item in node.findall("values/value"):
        found[item.findtext("key", "")] = item.findtext("default", "")
    return found


def has_tab(node: Element, tab: str) -> bool:
    return any(read_properties(inner).get("tabLabel") == tab for inner in node.iter("node"))


class Canvas:
    def __init__(self, axes: Any, tab: str) -> None:
        self.axes, self.tab = axes, tab

    def fill(self, box: Box, colour: Colour, strength: float = 1) -> None:
        face = (*colour[:3], colour[3] * strength)
        self.axes.add_patch(Rectangle(box[:2], box[2], box[3], facecolor=face, linewidth=0))

    def write(self, box: Box, text: str, size: float, colour: Colour, left: bool = False) -> None:
        x, y, w, h = box
        self.axes.text(
            x if left else x + w / 2,
            y + h / 2,
            text,
            fontsize=size * 0.72,
            color=colour,
            ha="left" if left else "center",
            va="center_baseline",
        )

    def pager(self, node: Element, box: Box, bar: float) -> None:
        pages = node.findall("children/node")
        shown = next((page for page in pages if has_tab(page, self.tab)), pages[0])
        width = box[2] / len(pages)
        for number, page in enumerate(pages):
            own, state = read_properties(page), "On" if page is shown else "Off"
            tab = (box[0] + number * width + 1, box[1], width - 2, bar)
            self.fill(tab, own[f"tabColor{state}"])
            self.write(tab, own["tabLabel"], 15, own[f"textColor{state}"])
        self.node(shown, box[0], box[1])

    def control(self, kind: str, own: dict[str, Any], box: Box) -> None:
        (x, y, w, h), colour, value = box, own["color"], float(own["x"])
        self.fill(box, colour, 0.22)
        if kind == "BUTTON":
            self.fill(box, colour, 0.6 * value)
        elif kind == "RADIO":
            step = w / own["steps"]
            self.fill((x + value * step, y, step, h), colour, 0.6)
            for number in range(1, int(own["steps"])):
                self.fill((x + number * step - 1, y, 2, h), (0, 0, 0, 0.5))
        elif kind == "XY":
            at = (x + 10 + value * (w - 20), y + 10 + (1 - float(own["y"])) * (h - 20))
            for part in ((x, at[1], w, 1), (at[0], y, 1, h), (at[0] - 10, at[1] - 10, 20, 20)):
                self.fill(part, colour)
        elif own["orientation"]:
            self.fill((x, y, value * w, h), colour, 0.5)
        else:
            self.fill((x, y + (1 - value) * h, w, value * h), colour, 0.45)
            self.fill((x, y + (1 - value) * (h - 10), w, 10), colour, own["cursor"])

    def node(self, node: Element, left: float, top: float) -> None:
        kind, own = node.get("type", ""), read_properties(node)
        x, y, w, h = own["frame"]
        box = (left + x, top + y, w, h)
        if kind == "PAGER":
            self.pager(node, box, own["tabbarSize"])
        elif kind == "GROUP":
            self.fill(box, own["color"], own["background"])
            for child in node.findall("children/node"):
                self.node(child, box[0], box[1])
        elif kind == "LABEL":
            self.write(box, own["text"], own["textSize"], own["textColor"], own["textAlignH"] == 1)
        else:
            self.control(kind, own, box)


def main() -> None:
    if len(sys.argv) < 4:
        sys.exit(__doc__)
    layout, picture, *tabs = sys.argv[1:]
    root = fromstring(zlib.decompress(Path(layout).read_bytes()))[0]
    width, height = read_properties(root)["frame"][2:]
    columns, rows = min(len(tabs), 2), (len(tabs) + 1) // 2
    figure = Figure(figsize=(columns * width / 100, rows * height / 100), dpi=100)
    figure.subplots_adjust(0, 0, 1, 1, 0.01, 0.01)
    for number, tab in enumerate(tabs, 1):
        axes = figure.add_subplot(rows, columns, number, xlim=(0, width), ylim=(height, 0))
        axes.axis("off")
        Canvas(axes, tab).node(root, 0, 0)
    figure.savefig(picture)


if __name__ == "__main__":
    main()
