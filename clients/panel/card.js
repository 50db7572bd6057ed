// A module's card: its graph if it is a filter, its controls, and its settings.

import { controlsFor, toggle } from "./controls.js";
import { colour, html } from "./dom.js";
import { Graph } from "./graph.js";
import { format } from "./numbers.js";
import { plotOf } from "./plots.js";
import { isUsed, tablesOf, withPurpose } from "./tables.js";

/** @typedef {import("./types.js").Parameter} Parameter */
/** @typedef {import("./types.js").Module} Module */
/** @typedef {import("./store.js").Store} Store */

/** @param {Parameter} parameter */
const isFixed = ({ access, constant }) => access === "file" || Boolean(constant);

/** Where one mode serves all channels, only what it uses is shown. @param {Store} store @param {Parameter[]} table */
function controlsOf(store, table) {
  const shown = table.filter((parameter) => !isFixed(parameter) && !parameter.hasParts);
  const controls = shown.map((parameter) => controlsFor(store, parameter));
  const mode = withPurpose(table, "modeChoice");
  if (mode?.shape === "single")
    store.watch([mode], () =>
      controls.forEach((control, i) => (control.hidden = !isUsed(table, shown[i]))),
    );
  return html("div", { class: "controls" }, ...controls);
}

/** One band is shown at a time. @param {Store} store @param {Module} module @param {Parameter[][]} bands */
function bandPicker(store, module, bands) {
  /** @type {HTMLElement[]} made when they are first wanted */
  const panes = [];
  const keys = bands.map((_, i) =>
    html("button", { "aria-label": `${module.name} band ${i + 1}` }, String(i + 1)),
  );
  const pane = html("div");
  const element = html("div", {}, html("div", { class: "keys bands" }, ...keys), pane);
  /** @param {number} band */
  const pick = (band) => {
    panes[band] ??= controlsOf(store, bands[band]);
    if (pane.firstChild !== panes[band]) pane.replaceChildren(panes[band]);
    colour(pane, band);
    keys.forEach((key, i) => key.setAttribute("aria-pressed", String(i === band)));
  };
  keys.forEach((key, i) => colour(key, i));
  return { element, keys, pick };
}

/** @param {Store} store @param {Module} module @param {Parameter[][]} bands */
function filterParts(store, module, bands) {
  const picker = bands.length ? bandPicker(store, module, bands) : undefined;
  /** @param {number} band */
  const choose = (band) => {
    picker?.pick(band);
    if (picker) graph?.mark(band);
  };
  const graph = module.hasCurves
    ? new Graph(store, module, plotOf(module), (handle) => choose(handle.colour))
    : undefined;
  picker?.keys.forEach((key, i) => (key.onclick = () => choose(i)));
  choose(0);
  return [graph?.element, picker?.element];
}

/** @param {Store} store @param {Module} module @param {Parameter[]} fixed @param {Parameter} smoothing */
function settings(store, module, fixed, smoothing) {
  const facts = fixed.map((parameter) => {
    const values = parameter.values.slice(0, 8).map((value) => format(parameter, value) || "none");
    const text = `${values.join(", ")}${parameter.values.length > 8 ? ", …" : ""} ${parameter.unit ?? ""}`;
    return html(
      "div",
      { title: parameter.help },
      html("dt", {}, parameter.address.slice(module.name.length + 2)),
      html("dd", {}, text),
    );
  });
  const more = html(
    "div",
    { class: "more", hidden: "" },
    html("div", { class: "controls" }, controlsFor(store, smoothing)),
    facts.length > 0 && html("dl", { class: "facts" }, ...facts),
  );
  const button = html(
    "button",
    {
      class: "icon",
      "aria-expanded": "false",
      "aria-label": `${module.name} settings`,
      title: "Smoothing, and what only the file sets",
    },
    "⋯",
  );
  button.onclick = () => {
    more.hidden = !more.hidden;
    button.setAttribute("aria-expanded", String(!more.hidden));
  };
  return { more, button };
}

/** @param {Store} store @param {Module} module */
export function card(store, module) {
  const { own, bands } = tablesOf(module);
  const [bypass, smoothing] = ["bypass", "smoothing"].map(
    (name) => /** @type {Parameter} */ (own.find((parameter) => parameter.name === name)),
  );
  const { more, button } = settings(store, module, module.parameters.filter(isFixed), smoothing);

  const bypassButton =
    bypass && toggle({ store, parameter: bypass, index: null, label: "bypass" }, "Bypass");
  bypassButton?.classList.add("bypass");
  if (module.protects) more.prepend(html("div", { class: "controls" }, bypassButton)); // out of a stray finger's way
  const head = html(
    "div",
    { class: "head" },
    html("h2", {}, module.name),
    module.name !== module.type && html("span", { class: "type" }, module.type),
    html("span", { class: "about" }, module.help),
    !module.protects && bypassButton,
    button,
  );
  const controls = controlsOf(
    store,
    own.filter((one) => one !== bypass && one !== smoothing),
  );
  if (bands.length) {
    controls.classList.add("all-bands");
    controls.querySelector(".name")?.prepend("overall ");
  }
  const element = html(
    "section",
    { class: "card", id: `module-${module.name}`, tabindex: -1, "aria-label": module.name },
    head,
    ...filterParts(store, module, bands),
    controls,
    more,
  );
  store.watch([bypass], () => element.classList.toggle("bypassed", Boolean(bypass?.values[0])));
  return element;
}
