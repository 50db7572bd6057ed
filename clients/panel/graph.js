// A filter's response, with handles to drag, over the spectrum of the output.

import { CurveFetcher } from "./curves.js";
import { colour, html, onDrag, svg } from "./dom.js";
import { clip, format, gesture } from "./numbers.js";

/** @typedef {import("./plots.js").Handle} Handle */

const SIZE = 1000; // of the drawing, each way
const [LOWEST_HZ, HIGHEST_HZ] = [20, 20000];
const SPAN = Math.log(HIGHEST_HZ / LOWEST_HZ);
const SPECTRUM_DB = 108; // from the top of the graph, which is full scale, to its bottom

/** @param {number} hz */
const across = (hz) => Math.log(hz / LOWEST_HZ) / SPAN;

/** @type {number[]} */
let levels = [];

/** It rises at once and falls gently. @param {number[]} latest in dBFS */
export function spectrumPath(latest) {
  levels = latest.map((db, i) => Math.max(db, 0.85 * (levels[i] ?? db) + 0.15 * db));
  const points = levels.map(
    (db, i) =>
      `L${((i + 0.5) * SIZE) / levels.length} ${Math.round(clip(-db / SPECTRUM_DB, 0, 1) * SIZE)}`,
  );
  return `M0 ${SIZE}${points.join("")}L${SIZE} ${SIZE}Z`;
}

/** @type {WeakMap<Element, CurveFetcher>} for each graph's element */
const fetchers = new WeakMap();

/** @param {Element} element @param {boolean} isInSight */
export function setGraphInSight(element, isInSight) {
  fetchers.get(element)?.setInSight(isInSight);
}

export class Graph {
  /**
   * @param {import("./store.js").Store} store
   * @param {import("./types.js").Module} module
   * @param {import("./plots.js").Plot} plot
   * @param {(handle: Handle) => void} chosen
   */
  constructor(store, module, plot, chosen) {
    this.store = store;
    this.name = module.name;
    this.plot = plot;
    this.chosen = chosen;
    /** @type {Map<string, {button: HTMLElement, handle: Handle}>} by label */
    this.handles = new Map();
    this.curves = svg("g");
    const drawing = svg("svg", {
      viewBox: `0 0 ${SIZE} ${SIZE}`,
      preserveAspectRatio: "none",
      role: "img",
      "aria-label": `The response of ${module.name}`,
    });
    this.element = html("div", { class: "graph", "data-range": plot.range.join(" ") }, drawing);
    drawing.append(svg("path", { class: "spectrum" }), ...this.grid(), this.curves);
    const fetcher = new CurveFetcher(module.name, (curves) => this.drawCurves(curves));
    fetchers.set(this.element, fetcher);
    store.watch(module.parameters, () => {
      this.placeHandles(plot.handles());
      fetcher.valuesChanged();
    });
  }

  /** From 0 at the top to 1. @param {number} db */
  down(db) {
    const [low, high] = this.plot.range;
    return (high - db) / (high - low);
  }

  grid() {
    const { range, step } = this.plot;
    let lines = "";
    for (let hz = 30; hz < HIGHEST_HZ; hz += 10 ** Math.floor(Math.log10(hz) + 1e-9)) {
      lines += `M${across(hz) * SIZE} 0V${SIZE}`;
      if (!/^[125]/.test(String(hz))) continue;
      const label = html(
        "span",
        { class: /^1/.test(String(hz)) ? "hz" : "hz minor" },
        hz < 1000 ? String(hz) : `${hz / 1000}k`,
      );
      this.element.appendChild(label).style.left = `${across(hz) * 100}%`;
    }
    for (let db = Math.ceil(range[0] / step) * step; db < range[1]; db += step) {
      lines += `M0 ${this.down(db) * SIZE}H${SIZE}`;
      const label = html("span", { class: "db" }, db ? String(db) : "0 dB");
      this.element.appendChild(label).style.top = `${this.down(db) * 100}%`;
    }
    return [
      svg("path", { class: "grid", d: lines }),
      svg("path", { class: "zero", d: `M0 ${this.down(0) * SIZE}H${SIZE}` }),
    ];
  }

  /** @param {import("./curves.js").Curves} curves */
  drawCurves({ hz, db }) {
    const paths = db.flatMap((levels, i) => {
      const line = levels
        .map(
          (level, k) =>
            `${(across(hz[k]) * SIZE).toFixed(4)} ${(clip(this.down(level), -0.1, 1.1) * SIZE).toFixed(2)}`,
        )
        .join("L");
      const base = this.plot.range[0] === -this.plot.range[1] ? SIZE / 2 : SIZE;
      const both = [
        svg("path", { class: "area", d: `M0 ${base}L${line}V${base}Z` }),
        svg("path", { class: "curve", d: `M${line}` }),
      ];
      both.forEach((path) => colour(path, i));
      return both;
    });
    this.curves.replaceChildren(...paths);
  }

  /** Those that stay keep their buttons, and so a drag or the focus. @param {Handle[]} handles */
  placeHandles(handles) {
    for (const [label, { button }] of this.handles) {
      if (handles.some((handle) => handle.label === label)) continue;
      button.remove();
      this.handles.delete(label);
    }
    for (const handle of handles) {
      const button = this.handles.get(handle.label)?.button ?? this.addHandle(handle);
      const hz = Number(handle.freq.values[handle.index ?? 0]);
      const gain = handle.gain ? `, ${format(handle.gain, handle.gain.values[0])} dB` : "";
      this.handles.set(handle.label, { button, handle });
      button.style.left = `${clip(across(hz), 0, 1) * 100}%`;
      button.style.top = `${clip(this.down(handle.db), 0, 1) * 100}%`;
      button.title = `${format(handle.freq, hz)} Hz${gain}`;
      button.setAttribute(
        "aria-label",
        `${this.name} ${handle.label}: ${button.title}; drag, or use the arrow keys`,
      );
    }
  }

  /** Gives what moves the handle, by the logarithm of a factor and some dB. @param {string} label */
  mover(label) {
    const handle = /** @type {{handle: Handle}} */ (this.handles.get(label)).handle;
    const { freq, index, gain, between = [0, Infinity] } = handle;
    const nextHz = gesture(freq, index, (hz, travel) =>
      clip(
        clip(hz, LOWEST_HZ, HIGHEST_HZ) * Math.exp(travel),
        between[0] * 1.02,
        between[1] / 1.02,
      ),
    );
    const nextDb = gain && gesture(gain, 0, (db, travel) => db + travel);
    this.chosen(handle);
    return (/** @type {number} */ along, /** @type {number} */ rise) => {
      const changes = [{ parameter: freq, index, value: nextHz(along) }];
      if (gain && nextDb) changes.push({ parameter: gain, index: 0, value: nextDb(rise) });
      this.store.set(...changes);
    };
  }

  /** @param {Handle} handle */
  addHandle({ label, text, colour: band }) {
    const button = this.element.appendChild(
      html("button", { class: "handle", "data-band": band }, text),
    );
    const [low, high] = this.plot.range;
    colour(button, band);
    onDrag(button, () => {
      const move = this.mover(label);
      return (x, y) =>
        move((SPAN * x) / this.element.clientWidth, ((high - low) * y) / this.element.clientHeight);
    });
    // A swipe that happens to begin on a handle scrolls, unless that has just been touched.
    let disarm = 0;
    button.onpointerup = () => {
      button.classList.add("armed");
      clearTimeout(disarm);
      disarm = setTimeout(() => button.classList.remove("armed"), 4000);
    };
    button.onfocus = () => this.mover(label);
    button.onkeydown = (event) => {
      const way = { ArrowRight: [1, 0], ArrowLeft: [-1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] }[
        event.key
      ];
      const size = event.shiftKey ? 0.2 : 1;
      if (!way) return;
      event.preventDefault();
      this.mover(label)((Math.LN2 * way[0] * size) / 12, (way[1] * size) / 2);
    };
    return button;
  }

  /** @param {number} band */
  mark(band) {
    for (const { button, handle } of this.handles.values())
      button.classList.toggle("chosen", handle.colour === band);
  }
}
