// Builds the page from the running chain, and hands each message to whoever shows it.

import { card } from "./card.js";
import { byId, html, notify } from "./dom.js";
import { flow } from "./flow.js";
import { setGraphInSight, spectrumPath } from "./graph.js";
import { setUpHeader, showStatus, showView } from "./header.js";
import { Link } from "./link.js";
import { Presets } from "./presets.js";
import { Store } from "./store.js";

const [LEVELS, SPECTRUM] = ["/weft/monitor/levels", "/weft/monitor/spectrum"];

/** @type {Store | undefined} */
let store;
/** @type {((levels: number[]) => void) | undefined} */
let showLevels;
let builds = 0;

/** @type {Set<Element>} */
const inSight = new Set();
const sight = new IntersectionObserver((entries) => {
  for (const { target, isIntersecting } of entries) {
    inSight[isIntersecting ? "add" : "delete"](target);
    setGraphInSight(target, isIntersecting);
  }
  listenToWhatIsSeen();
});

function graphsInSight() {
  return [...inSight].filter((element) => element.matches(".graph"));
}

// weftd measures only while somebody looks.
function listenToWhatIsSeen() {
  link.listen(LEVELS, !document.hidden && inSight.has(byId("flow")));
  link.listen(SPECTRUM, !document.hidden && graphsInSight().length > 0);
}

/** @param {string} name */
function visit(name) {
  showView("controls");
  byId(`module-${name}`).scrollIntoView();
  byId(`module-${name}`).focus({ preventScroll: true });
}

/** @param {import("./types.js").Chain} chain */
function show(chain) {
  const own = (store = new Store(chain, link));
  const drawn = flow(own, chain, visit);
  const cards = chain.modules.map((module) => card(own, module));
  showLevels = drawn.showLevels;
  document.title = chain.name === "weft" ? "Weft" : `${chain.name} · Weft`;
  byId("name").textContent = chain.name === "weft" ? "Weft" : chain.name;
  byId("flow").replaceChildren(drawn.element);
  byId("cards").replaceChildren(
    ...(cards.length
      ? cards
      : [
          html(
            "p",
            { class: "empty" },
            "There are no modules: the input goes straight to the output.",
          ),
        ]),
  );

  sight.disconnect();
  for (const element of inSight) setGraphInSight(element, false);
  inSight.clear();
  for (const element of document.querySelectorAll("#flow, .graph")) sight.observe(element);
  byId("lost").hidden = true;
  byId("work").inert = false;
  link.ask("/weft/subscribe"); // which brings whatever has changed since the chain was fetched
}

async function build() {
  const number = ++builds;
  let chain;
  try {
    chain = await (await fetch("/weft/panel/chain.json")).json();
  } catch {
    link.drop();
  }
  if (chain && number === builds) show(chain);
}

/** @param {import("./osc.js").Message} message */
function received({ address, values }) {
  const [, , kind, name] = address.split("/");
  if (!address.startsWith("/weft/")) {
    store?.receive(address, values);
  } else if (address === LEVELS) {
    showLevels?.(values.map(Number));
  } else if (address === SPECTRUM) {
    const path = spectrumPath(values.map(Number));
    for (const graph of graphsInSight()) graph.querySelector(".spectrum")?.setAttribute("d", path);
  } else if (kind === "status") {
    showStatus(name, values[0]);
  } else if (kind === "preset") {
    presets.receive(name, values.map(String));
  } else if (kind === "reloaded") {
    notify("The configuration is reloaded.", "done");
  } else if (kind === "error" || kind === "warning") {
    const [about, reason] = values.map(String);
    notify(about.startsWith("/weft/") ? reason : `${about}: ${reason}`, kind);
  }
}

function lost() {
  builds++;
  byId("lost").hidden = false;
  byId("work").inert = true;
  showStatus("state", "unknown");
}

const link = new Link({ opened: build, changed: build, lost, received });
const presets = new Presets(link);
document.onvisibilitychange = listenToWhatIsSeen;
setUpHeader();
