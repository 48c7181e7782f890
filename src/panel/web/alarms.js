// The alarm list, and its summary in the header.

/** @import { Alarm, Bench, View } from "./api.js" */
import { command } from "./command.js";
import { badge, button, byId, list, make, showText } from "./dom.js";
import { counted, timeOfDay } from "./format.js";

/**
 * @param {Bench} bench
 * @param {Alarm} alarm
 */
function draw(bench, { name, raised, active, acknowledged, first_out }) {
  const acknowledge = () => command("POST", ["acknowledge"], { name });
  return make(
    "li",
    { class: `${active ? "active" : ""} ${acknowledged ? "" : "unacknowledged"}` },
    make("time", {}, timeOfDay(bench, raised, true)),
    make("span", { class: "text" }, name, " ", first_out ? badge("first out", "alarm") : null),
    make("small", {}, `${active ? "Active" : "Cleared"}${acknowledged ? ", acknowledged" : ""}`),
    acknowledged ? null : button("Ack", acknowledge, { "aria-label": `Acknowledge ${name}`, "data-needs": "access" }),
  );
}

/**
 * @param {Bench} bench
 * @returns {View}
 */
export function alarmsView(bench) {
  const show = list(byId("alarms"), (/** @type {Alarm} */ alarm) => draw(bench, alarm));
  const summary = byId("alarm-summary");
  summary.onclick = () => {
    location.hash = "#bench";
    setTimeout(() => byId("alarms-card").scrollIntoView());
  };
  byId("acknowledge").onclick = () => command("POST", ["acknowledge"]);
  return ({ alarms, mode }) => {
    // The controller is not read while the outputs are safe, so the list is only as it last stood.
    for (const element of [byId("alarms"), summary]) element.classList.toggle("frozen", mode === "safe");
    // The list is short, and what is active must not hide under what has cleared.
    show([...alarms].sort((a, b) => Number(b.active) - Number(a.active)));
    const active = alarms.filter((alarm) => alarm.active).length;
    const cleared = alarms.length > 0 ? `${alarms.length} to acknowledge` : null;
    showText(summary, active > 0 ? counted(active, "alarm") : cleared);
    summary.classList.toggle("unacknowledged", alarms.some((alarm) => alarm.active && !alarm.acknowledged));
  };
}
