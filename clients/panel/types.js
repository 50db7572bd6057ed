// The shape of /weft/panel/chain.json.

/** @typedef {number | string} Value */

/**
 * @typedef {object} Parameter
 * @property {string} address
 * @property {string} name
 * @property {string} help
 * @property {"number" | "count" | "switch" | "choice" | "path"} type
 * @property {"single" | "each" | "list" | "list of each" | "table"} shape
 * @property {"live" | "file" | "read"} access
 * @property {string} [unit]
 * @property {string[]} [choices]
 * @property {boolean} logarithmic
 * @property {boolean} precise
 * @property {string} [purpose] such as "modeChoice", "frequency" or "volume"; see describe.c
 * @property {string[]} [usedWith] the choices of the mode that use it; if not given, all do
 * @property {boolean} [decibels]
 * @property {boolean} [level] 0 dB is full scale
 * @property {boolean} [constant] a reading that never changes
 * @property {boolean} [hasParts] its numbers are parameters of their own too
 * @property {number} rows
 * @property {number} columns
 * @property {number} min
 * @property {number} max
 * @property {number} low the fader's two ends
 * @property {number} high
 * @property {number[]} drivenRows
 * @property {number} rate of coefficients that are for another than the chain's; else 0
 * @property {Value[]} values
 * @property {number[]} configured
 */

/**
 * @typedef {object} Module
 * @property {string} name
 * @property {string} type
 * @property {string} help
 * @property {number} channels
 * @property {boolean} complex
 * @property {boolean} frames
 * @property {boolean} protects its bypass is dangerous
 * @property {boolean} hasCurves
 * @property {{module: number, channel: number, drives?: string}[]} sources -1 is the input; `drives`
 *   names the parameter or declared input that it feeds
 * @property {Parameter[]} parameters
 */

/**
 * @typedef {object} Chain
 * @property {string} name
 * @property {number} rate
 * @property {string[]} inputs
 * @property {Module[]} modules
 * @property {{name: string, module: number, channel: number}[]} outputs
 */

export {};
