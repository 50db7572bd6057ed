// The scale and the handles of a filter's graph, by what its parameters are for.

import { isUsed, tablesOf, withPurpose } from "./tables.js";

/** @typedef {import("./types.js").Parameter} Parameter */

/**
 * @typedef {object} Handle
 * @property {string} text
 * @property {string} label
 * @property {number} colour
 * @property {Parameter} freq
 * @property {number | null} index in `freq`; null for all channels
 * @property {Parameter} [gain] if it moves up and down too
 * @property {number} db where it stands
 * @property {[number, number]} [between] Hz that it must not reach
 */

/**
 * @typedef {object} Plot
 * @property {[number, number]} range in dB
 * @property {number} step
 * @property {() => Handle[]} handles
 */

const MOST_CHANNELS = 8; // with handles of their own

/** @param {Parameter | undefined} parameter */
const first = (parameter) => Number(parameter?.values[0] ?? 0);

/** A handle for each band, or for the module if it has none. @param {Parameter[]} own @param {Parameter[][]} bands @returns {Plot} */
function filters(own, bands) {
  const volume = () => first(withPurpose(own, "volume")) + first(withPurpose(own, "addedVolume"));
  return {
    range: [-30, 30],
    step: 12,
    handles: () =>
      (bands.length ? bands : [own]).flatMap((table, i) => {
        const [freq, boost] = [withPurpose(table, "frequency"), withPurpose(table, "boost")];
        if (!freq || !isUsed(table, freq)) return [];
        const gain = boost && isUsed(table, boost) ? boost : undefined;
        return {
          text: bands.length ? String(i + 1) : "",
          label: bands.length ? `band ${i + 1}` : "filter",
          colour: i,
          freq,
          index: 0,
          gain,
          db: volume() + first(gain),
        };
      }),
  };
}

/** A handle wherever two outputs meet. @param {Parameter} freq @returns {Plot} */
function splits(freq) {
  const edges = /** @type {number[]} */ (freq.values);
  return {
    range: [-54, 10],
    step: 12,
    handles: () =>
      edges.map((_, index) => ({
        text: String(index + 1),
        label: `frequency ${index + 1}`,
        colour: index + 1,
        freq,
        index,
        db: -6,
        between: [edges[index - 1] ?? 0, edges[index + 1] ?? Infinity],
      })),
  };
}

/** A handle for each edge, and for each channel where they differ. @param {Parameter[]} own @param {Parameter[]} edges @returns {Plot} */
function band(own, edges) {
  /** @param {Parameter} freq */
  const handles = (freq) => {
    const isOwn = [freq, withPurpose(own, "modeChoice") ?? freq].some(({ values }) =>
      values.some((value) => value !== values[0]),
    );
    return (isOwn ? [...freq.values.keys()].slice(0, MOST_CHANNELS) : [0])
      .filter((channel) => !freq.drivenRows.length && isUsed(own, freq, channel))
      .map((channel) => ({
        text: isOwn ? String(channel + 1) : "",
        label: `${freq.name} edge ${isOwn ? channel + 1 : ""}`.trim(),
        colour: channel,
        freq,
        index: isOwn ? channel : null,
        db: -6 - 12 * channel,
      }));
  };
  return { range: [-66, 15], step: 24, handles: () => edges.flatMap(handles) };
}

/** @param {import("./types.js").Module} module */
export function plotOf(module) {
  const { own, bands } = tablesOf(module);
  const meeting = withPurpose(own, "splits");
  const edges = own.filter(({ purpose }) => purpose === "lowerEdge" || purpose === "upperEdge");
  if (meeting) return splits(meeting);
  return edges.length ? band(own, edges) : filters(own, bands);
}
