// One number: a fader, a box to type in, and a way back to the configured value.

import { html, notify, onDrag } from "./dom.js";
import { clip, format, fromPosition, gesture, isGain, parse, toPosition } from "./numbers.js";
import { addressOf } from "./store.js";

/** @typedef {import("./types.js").Parameter} Parameter */

/**
 * @typedef {object} Slot what a control shows and sets
 * @property {import("./store.js").Store} store
 * @property {Parameter} parameter
 * @property {number | null} index null for all channels together
 * @property {string} label
 */

/** @type {Record<string, number>} No key goes to an end, and Page Up still scrolls. */
const KEY_STEPS = { ArrowRight: 1, ArrowUp: 1, ArrowLeft: -1, ArrowDown: -1 };

/** With the module's name, for those who cannot see the card. @param {Slot} slot */
export function fullLabel({ parameter, label }) {
  return [...parameter.address.split("/").slice(1, -1), label].join(" ");
}

/** @param {Slot} slot */
export function returnButton(slot) {
  const { store, parameter, index } = slot;
  const indices = index === null ? [...parameter.values.keys()] : [index];
  /** @param {number} i */
  const configured = (i) => parameter.choices?.[parameter.configured[i]] ?? parameter.configured[i];
  /** @param {number} i */
  const isChanged = (i) =>
    format(parameter, parameter.values[i]) !== format(parameter, configured(i));
  const title =
    `Return to ${format(parameter, configured(indices[0]))} ${parameter.unit ?? ""}`.trim();
  const button = html(
    "button",
    { class: "icon", title, "aria-label": `${fullLabel(slot)}: ${title}` },
    "↺",
  );
  button.onclick = () => {
    if (indices.every((i) => configured(i) === configured(indices[0])))
      store.set({ parameter, index, value: configured(indices[0]) });
    else store.set(...indices.map((i) => ({ parameter, index: i, value: configured(i) })));
  };
  store.watch([parameter], () => (button.disabled = !indices.some(isChanged)));
  return button;
}

/** @param {Slot} slot */
function entryBox(slot) {
  const { store, parameter, index } = slot;
  const box = html("input", {
    "aria-label": `${fullLabel(slot)}, typed`,
    autocomplete: "off",
    enterkeyhint: "done",
    spellcheck: "false",
  });
  box.classList.toggle("long", parameter.precise);
  let isEdited = false;
  let doubted = NaN;
  const show = () => {
    isEdited = false;
    doubted = NaN;
    box.value = format(parameter, parameter.values[index ?? 0]);
    box.removeAttribute("aria-invalid");
  };
  /** @param {string} reason */
  const object = (reason) => {
    box.setAttribute("aria-invalid", "true");
    notify(`${fullLabel(slot)}: ${reason}`, "warning");
  };
  const commit = () => {
    const value = parse(parameter, box.value);
    const top = Math.max(parameter.low, parameter.high);
    if (!Number.isFinite(value))
      return object(`"${box.value}" is not a number; type one such as 1500, 1.5k or -3.5`);
    // A minus sign is easily lost, and a factor of -20 is easily meant as dB.
    const reach = Math.max(Math.abs(parameter.low), Math.abs(parameter.high));
    const isPast = parameter.decibels ? value > top : !parameter.unit && Math.abs(value) > reach;
    if (isPast && value !== doubted) {
      doubted = value;
      return object(`${value} is past the fader's end; press Enter again if you mean it`);
    }
    store.set({ parameter, index, value: clip(value, parameter.min, parameter.max) });
    show();
  };
  box.onfocus = () => box.select();
  box.oninput = () => (isEdited = true);
  box.onkeydown = ({ key, repeat }) => {
    if (key === "Enter" && isEdited && !repeat) commit();
    if (key === "Tab" && isEdited && Number.isNaN(doubted)) commit();
    if (key === "Escape") show();
  };
  box.onblur = show; // a redraw blurs it too, and half of 2500 Hz is 25
  store.watch([parameter], () => isEdited || show());
  return box;
}

/** @param {Slot} slot */
function fader(slot) {
  const { store, parameter, index } = slot;
  const { low, high } = parameter;
  const track = html(
    "div",
    {
      class: "slider",
      role: "slider",
      tabindex: 0,
      "aria-label": fullLabel(slot),
      "aria-valuemin": Math.min(low, high),
      "aria-valuemax": Math.max(low, high),
    },
    html("i"),
  );
  const value = () => Number(parameter.values[index ?? 0]);
  /** Gives what moves it, by a share of its length. */
  const mover = () => {
    const next = gesture(parameter, index, (start, travel) =>
      fromPosition(parameter, toPosition(parameter, start) + travel),
    );
    return (/** @type {number} */ step) => {
      const wanted = next(step);
      if (wanted !== value()) store.set({ parameter, index, value: wanted });
    };
  };
  onDrag(track, () => {
    const move = mover();
    return (across) => move(across / track.clientWidth);
  });
  track.onkeydown = (event) => {
    const steps = KEY_STEPS[event.key];
    if (!steps) return;
    event.preventDefault();
    const least =
      (parameter.type === "count" ? 1 : isGain(parameter) ? 0.1 : 0) / Math.abs(high - low);
    mover()(steps * Math.max(event.shiftKey ? 0.001 : 0.01, least));
  };
  store.watch([parameter], () => {
    const at = clip(toPosition(parameter, value()), 0, 1);
    const origin = low === -high ? 0.5 : 0;
    track.style.setProperty("--at", String(at));
    track.style.setProperty("--from", String(Math.min(at, origin)));
    track.style.setProperty("--span", String(Math.abs(at - origin)));
    track.style.setProperty("--lead", origin ? "0px" : "9px");
    track.setAttribute("aria-valuenow", String(value()));
    track.setAttribute(
      "aria-valuetext",
      `${format(parameter, value())} ${parameter.unit ?? ""}`.trim(),
    );
  });
  return track;
}

/**
 * A raw coefficient gets no fader: most of its travel would be refused, or howl.
 * @param {Slot} slot
 * @param {HTMLElement} [extra] goes beside the label
 */
export function slider(slot, extra) {
  const { parameter, index, label } = slot;
  const unit = parameter.unit === "degrees" ? "°" : parameter.unit;
  const row = html(
    "div",
    { class: "row" },
    html("span", { class: "name", title: parameter.help }, label),
    extra,
    returnButton(slot),
    entryBox(slot),
    unit && html("span", { class: "unit" }, unit),
  );
  return html(
    "div",
    { class: "control", "data-address": addressOf(parameter, index) },
    row,
    !parameter.precise && fader(slot),
  );
}
