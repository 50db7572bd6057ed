// A parameter's numbers: on a fader, as text, and as typed.

/** @typedef {import("./types.js").Parameter} Parameter */

/** @param {number} x @param {number} min @param {number} max */
export function clip(x, min, max) {
  return Math.min(Math.max(x, min), max);
}

/** @param {Parameter} parameter */
function isLogarithmic({ logarithmic, low, high }) {
  return logarithmic && low > 0 && high > 0;
}

/** A gain moves in tenths of a dB. @param {Parameter} parameter */
export function isGain({ decibels, level }) {
  return Boolean(decibels && !level);
}

/** On the curve of /norm, with the fader from 0 to 1. @param {Parameter} parameter @param {number} value */
export function toPosition(parameter, value) {
  const { low, high } = parameter;
  const position = isLogarithmic(parameter)
    ? Math.log((value > 0 ? value : Math.min(low, high)) / low) / Math.log(high / low)
    : (value - low) / (high - low);
  return Number.isFinite(position) ? position : 0;
}

/** @param {Parameter} parameter @param {number} position */
export function fromPosition(parameter, position) {
  const { low, high } = parameter;
  return isLogarithmic(parameter) ? low * (high / low) ** position : low + (high - low) * position;
}

/** To what a person would type. @param {Parameter} parameter @param {number} value */
function rounded(parameter, value) {
  const size = isLogarithmic(parameter) ? value : Math.abs(parameter.high - parameter.low);
  const decimals = parameter.type === "count" ? 0 : clip(3 - Math.floor(Math.log10(size)), 0, 12);
  return Number(value.toFixed(isGain(parameter) ? Math.min(decimals, 1) : decimals));
}

/**
 * Turns the steps of one gesture into values, with never a jump: it goes on from what someone else
 * sets meanwhile, and a value outside the fader's range comes back only as far as it is moved.
 * @param {Parameter} parameter
 * @param {number | null} index
 * @param {(start: number, travel: number) => number} moved
 */
export function gesture(parameter, index, moved) {
  let [start, travel, last] = [0, 0, ""];
  return (/** @type {number} */ step) => {
    const now = Number(parameter.values[index ?? 0]);
    if (format(parameter, now) !== last) [start, travel] = [now, 0];
    const wanted = moved(start, (travel += step));
    const way = wanted - moved(start, 0);
    const value = clip(
      rounded(parameter, wanted),
      way < 0 ? Math.min(start, parameter.low, parameter.high) : start,
      way > 0 ? Math.max(start, parameter.low, parameter.high) : start,
    );
    last = format(parameter, value);
    return value;
  };
}

/** @param {Parameter} parameter @param {import("./types.js").Value} value */
export function format(parameter, value) {
  if (typeof value === "string") return value;
  if (parameter.type === "switch") return value ? "on" : "off";
  if (parameter.precise) return String(value);
  if (parameter.decibels)
    return value.toFixed(
      Math.abs(value * 10 - Math.round(value * 10)) > 0.01 && parameter.access === "live" ? 2 : 1,
    );
  return String(
    Math.abs(value) >= 1000 ? Math.round(value * 10) / 10 : Number(value.toPrecision(4)),
  );
}

/** Takes "1.5k", "-3,5 dB" and the like; NaN for anything else. @param {Parameter} parameter @param {string} text */
export function parse(parameter, text) {
  const unit = parameter.unit?.toLowerCase() ?? "";
  let rest = text.trim().toLowerCase().replace("−", "-");
  if (/^[1-9]\d?,\d{3}(?!\d)/.test(rest)) return NaN; // one and a half, or fifteen hundred?
  if (unit && rest.endsWith(unit)) rest = rest.slice(0, -unit.length);
  const found = /^([-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?)\s*(k?)\s*$/.exec(rest.replace(",", "."));
  return found ? Number(found[1]) * (found[2] ? 1000 : 1) : NaN;
}
