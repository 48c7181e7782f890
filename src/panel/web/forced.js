// All that is forced by hand, in one place.

/** @import { Forced, View } from "./api.js" */
import { command } from "./command.js";
import { button, byId, list, make } from "./dom.js";

/**
 * A parameter has no release of its own.
 * @param {Forced} forced
 */
function releaseOf({ kind, target }) {
  return {
    manual: () => command("DELETE", ["signals", target, "manual"]),
    fault: () => command("DELETE", ["signals", target, "faults"]),
    speed: () => command("POST", ["speed"], { speed: 1 }),
    parameter: null,
  }[kind];
}

/** @param {Forced} forced */
function draw(forced) {
  const release = releaseOf(forced);
  const label = forced.kind === "fault" ? `Clear the faults of ${forced.target}` : `Release ${forced.target}`;
  const undo = release && button("×", release, { "aria-label": label, "data-needs": "control" });
  return make("li", {}, make("b", {}, forced.target), " ", forced.text, undo);
}

/** @returns {View} */
export function forcedView() {
  const show = list(byId("forced"), draw);
  byId("release").onclick = () => command("POST", ["release"]);
  return (state) => {
    byId("forced-bar").hidden = state.mode === "testing";
    show(state.forced);
  };
}
