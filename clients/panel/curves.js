// A filter's curves, which weftd works out.

/** @typedef {{hz: number[], db: number[][]}} Curves the levels of each curve at those frequencies */

/** Fetches only for a graph in sight, and one answer at a time, so that a drag cannot pile them up. */
export class CurveFetcher {
  /** @param {string} module its name @param {(curves: Curves) => void} arrived */
  constructor(module, arrived) {
    this.module = module;
    this.arrived = arrived;
    this.isInSight = this.isStale = this.isBusy = false;
  }

  valuesChanged() {
    this.isStale = true;
    this.fetch();
  }

  /** @param {boolean} isInSight */
  setInSight(isInSight) {
    this.isInSight = isInSight;
    this.fetch();
  }

  async fetch() {
    if (!this.isStale || !this.isInSight || this.isBusy) return;
    this.isStale = false;
    this.isBusy = true;
    // The link notices if weftd has gone, and the page is built again when it is back.
    const curves = await fetch(`/weft/panel/curves/${this.module}`)
      .then((reply) => reply.json())
      .catch(() => undefined);
    this.isBusy = false;
    if (curves) this.arrived(curves);
    this.fetch();
  }
}
