// Finds a module's parameters by what they are for. A table is a module's own, or one band's.

/** @typedef {import("./types.js").Parameter} Parameter */
/** @typedef {import("./types.js").Module} Module */

/** @param {Module} module @returns {{own: Parameter[], bands: Parameter[][]}} */
export function tablesOf(module) {
  /** @type {Parameter[]} */
  const own = [];
  /** @type {Parameter[][]} */
  const bands = [];
  for (const parameter of module.parameters) {
    const [, , first, second] = parameter.address.split("/");
    if (second === undefined) own.push(parameter);
    else if (Number(first)) (bands[Number(first) - 1] ??= []).push(parameter);
  }
  return { own, bands };
}

/** @param {Parameter[]} table @param {string} purpose */
export function withPurpose(table, purpose) {
  return table.find((parameter) => parameter.purpose === purpose);
}

/** Does the table's mode use the parameter now? @param {Parameter[]} table @param {Parameter} parameter */
export function isUsed(table, { usedWith }, channel = 0) {
  return usedWith?.includes(String(withPurpose(table, "modeChoice")?.values[channel])) ?? true;
}
