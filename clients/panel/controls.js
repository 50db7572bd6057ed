// Chooses the controls for a parameter, by its descriptor.

import { html } from "./dom.js";
import { clip, format } from "./numbers.js";
import { fullLabel, returnButton, slider } from "./slider.js";
import { addressOf, hasRows } from "./store.js";

/** @typedef {import("./types.js").Parameter} Parameter */
/** @typedef {import("./store.js").Store} Store */
/** @typedef {import("./slider.js").Slot} Slot */

const MOST_SHOWN = 32; // of a parameter's numbers; with more, one is picked at a time

export function levelBar() {
  const fill = html("i");
  const element = html("div", { class: "bar", "aria-hidden": "true" }, fill);
  /** @param {number} share @param {number} db */
  const show = (share, db) => {
    fill.style.transform = `scaleX(${clip(share, 0, 1).toFixed(3)})`;
    element.className = `bar ${db >= 0 ? "over" : db >= -6 ? "loud" : ""}`;
  };
  return { element, show };
}

/** @param {Parameter} parameter @param {string} label @param {(HTMLElement | undefined)[]} rest */
function heading(parameter, label, ...rest) {
  return html(
    "div",
    { class: "row" },
    html("span", { class: "name", title: parameter.help }, label),
    ...rest,
  );
}

/** @param {Store} store @param {Parameter} parameter */
function reading(store, parameter) {
  const { low, high, unit } = parameter;
  const bars = unit ? parameter.values.slice(0, MOST_SHOWN).map(levelBar) : [];
  const text = html("output", {
    "aria-live": "off",
    "aria-label": fullLabel({ store, parameter, index: 0, label: parameter.name }),
  });
  store.watch([parameter], () => {
    const values = parameter.values.map(Number);
    const shown = values.length <= 2 ? values : [Math.max(...values)];
    text.textContent = shown.map((value) => format(parameter, value)).join(" · ");
    bars.forEach((bar, i) =>
      bar.show((values[i] - low) / (high - low), parameter.level ? values[i] : -3),
    );
  });
  return html(
    "div",
    { class: "control", "data-address": parameter.address },
    heading(parameter, parameter.name, text, html("span", { class: "unit" }, unit)),
    ...bars.map((bar) => bar.element),
  );
}

/** @param {Slot} slot @param {string} text */
export function toggle(slot, text) {
  const { store, parameter, index } = slot;
  const button = html(
    "button",
    {
      "aria-label": fullLabel(slot),
      "data-address": addressOf(parameter, index),
      title: parameter.help,
    },
    text,
  );
  const isOn = () =>
    index === null ? parameter.values.every(Boolean) : Boolean(parameter.values[index]);
  button.onclick = () => store.set({ parameter, index, value: Number(!isOn()) });
  store.watch([parameter], () => button.setAttribute("aria-pressed", String(isOn())));
  return button;
}

/** @param {Store} store @param {Parameter} parameter */
function switches(store, parameter) {
  const { name, values } = parameter;
  const all = { store, parameter, index: null, label: name };
  const each =
    values.length > 1
      ? [...values.keys()].map((index) =>
          toggle({ store, parameter, index, label: `${name} ${index + 1}` }, String(index + 1)),
        )
      : [];
  return html(
    "div",
    { class: "control" },
    heading(parameter, name, returnButton(all)),
    html("div", { class: "keys" }, toggle(all, each.length ? "All" : "On"), ...each),
  );
}

/** @param {Slot} slot @param {HTMLElement} [extra] */
function chooser(slot, extra) {
  const { store, parameter, index, label } = slot;
  const select = html(
    "select",
    { "aria-label": fullLabel(slot) },
    ...(parameter.choices ?? []).map((choice) => html("option", {}, choice)),
  );
  select.onchange = () => store.set({ parameter, index, value: select.value });
  store.watch([parameter], () => (select.value = String(parameter.values[index ?? 0])));
  return html(
    "div",
    { class: "control", "data-address": addressOf(parameter, index) },
    heading(parameter, label, extra, returnButton(slot)),
    select,
  );
}

/** @param {Parameter} parameter @param {number} index */
function labelOf(parameter, index) {
  const { name, shape, columns, values } = parameter;
  const [row, column] = [Math.floor(index / columns) + 1, (index % columns) + 1];
  if (values.length === 1) return name;
  if (shape === "table") return `in ${column} → out ${row}`;
  if (!hasRows(parameter)) return `${name} ${column}`;
  return columns === 1 ? `${name} ${row}` : `${name} ${row}, channel ${column}`;
}

/** @param {Store} store @param {Parameter} parameter @param {number} index @param {HTMLElement} [extra] */
function part(store, parameter, index, extra) {
  const label = labelOf(parameter, index);
  if (parameter.drivenRows.includes(Math.floor(index / parameter.columns) + 1))
    return html(
      "div",
      { class: "control" },
      heading(parameter, label, html("output", {}, `follows ${parameter.values[index]}`)),
    );
  return (parameter.choices ? chooser : slider)({ store, parameter, index, label }, extra);
}

/** @param {Store} store @param {Parameter} parameter @param {HTMLElement} [extra] */
function parts(store, parameter, extra) {
  const count = parameter.values.length;
  if (count <= MOST_SHOWN)
    return html(
      "div",
      { class: "parts" },
      ...parameter.values.map((_, i) => part(store, parameter, i, i ? undefined : extra)),
    );
  const picker = html("input", {
    type: "number",
    min: 1,
    max: count,
    value: 1,
    "aria-label": `Which of ${parameter.address}`,
  });
  const box = html(
    "div",
    { class: "parts" },
    html(
      "div",
      { class: "control" },
      heading(parameter, `${parameter.name}: 1 to ${count}`, extra, picker),
    ),
    part(store, parameter, 0),
  );
  picker.onchange = () => {
    const index = clip(Math.round(Number(picker.value)), 1, count) - 1;
    store.link.ask(addressOf(parameter, index));
    box.lastChild?.replaceWith(part(store, parameter, index));
  };
  return box;
}

/**
 * One control serves all channels while they agree. It never serves them while they differ, since
 * a touch would then throw the quiet ones up to the first.
 * @param {Store} store
 * @param {Parameter} parameter
 */
function linked(store, parameter) {
  const { name, values } = parameter;
  const [split, join] = ["each", "link"].map((text) =>
    html(
      "button",
      {
        class: "split",
        "aria-label": `${parameter.address}: ${text}`,
        title: text === "each" ? "A control for each channel" : "One control for all channels",
      },
      text,
    ),
  );
  const together = (parameter.choices ? chooser : slider)(
    { store, parameter, index: null, label: name },
    split,
  );
  const apart = parts(store, parameter, join);
  let isSplit = false;
  const draw = () => {
    isSplit ||= values.some((value) => format(parameter, value) !== format(parameter, values[0]));
    together.hidden = isSplit;
    apart.hidden = !isSplit;
  };
  split.onclick = () => {
    isSplit = true;
    draw();
    join.focus();
  };
  /** @param {number} value */
  const loudness = (value) => (parameter.decibels ? value : parameter.unit ? 0 : Math.abs(value));
  join.onclick = () => {
    isSplit = false;
    store.set({
      parameter,
      index: null,
      value: parameter.choices
        ? values[0]
        : values.map(Number).reduce((a, b) => (loudness(b) < loudness(a) ? b : a)),
    });
    draw();
    split.focus();
  };
  store.watch([parameter], draw);
  return html("div", { class: "parts" }, together, apart);
}

/** @param {Store} store @param {Parameter} parameter */
export function controlsFor(store, parameter) {
  if (parameter.access === "read") return reading(store, parameter);
  if (parameter.type === "switch") return switches(store, parameter);
  if (parameter.drivenRows.length === parameter.rows && !hasRows(parameter))
    return html(
      "div",
      { class: "control" },
      heading(
        parameter,
        parameter.name,
        html("output", {}, `follows ${[...new Set(parameter.values)].join(", ")}`),
      ),
    );
  return parameter.shape === "each" && parameter.values.length > 1
    ? linked(store, parameter)
    : parts(store, parameter);
}
