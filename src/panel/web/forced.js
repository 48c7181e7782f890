// All that is forced by hand, in one place.

/** @import { Forced, View } from "./api.js" */
import { command } from "./command.js";
import { button, byId, list, make } from "./dom.js";

/** @param {Forced} forced */
function draw({ kind, target, text }) {
  const item = make("li", {}, make("b", {}, target), " ", text);
  if (kind === "manual" || kind === "fault") {
    const [route, label] = kind === "manual" ? ["manual", "Release"] : ["faults", "Clear the faults of"];
    const undo = () => command("DELETE", ["signals", target, route]);
    item.append(button("×", undo, { "aria-label": `${label} ${target}`, "data-needs": "control" }));
  }
  return item;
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
