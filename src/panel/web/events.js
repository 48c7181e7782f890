// What has happened, newest first: the log, and the trips with their latency.

/** @import { Bench, Entry, Trip, View } from "./api.js" */
import { byId, list, make, verdictBadge } from "./dom.js";
import { brief, latency, timeOfDay } from "./format.js";

const KEPT_ENTRIES = 200;

/**
 * @param {Bench} bench
 * @returns {(entries: Entry[]) => void} Adds entries, in any order. Those already there are ignored.
 */
export function eventLog(bench) {
  const show = list(byId("events"), (/** @type {Entry} */ { time, kind, text }) =>
    make(
      "li",
      { class: kind },
      make("time", {}, timeOfDay(bench, time, true)),
      make("span", { class: "kind" }, kind),
      make("span", { class: "text" }, text),
    ),
  );
  /** @type {Entry[]} */
  let kept = [];
  return (entries) => {
    const unique = new Map([...kept, ...entries].map((entry) => [entry.id, entry]));
    kept = [...unique.values()].sort((a, b) => b.id - a.id).slice(0, KEPT_ENTRIES);
    show(kept);
  };
}

/**
 * @param {Bench} bench
 * @param {Trip} trip
 */
function drawTrip(bench, trip) {
  const detail = make("small", {}, [trip.stimulus, trip.test ?? "by hand"].filter(Boolean).join(" · "));
  const limit = trip.limit_ms === null ? null : make("small", {}, `limit ${brief(trip.limit_ms)} ms`);
  return make(
    "li",
    {},
    make("time", {}, timeOfDay(bench, trip.time, true)),
    make("span", { class: "text" }, `${trip.cause ?? "No known cause"} → ${trip.effect ?? "no effect"}`, detail),
    make("span", {}, trip.latency_ms ? make("b", {}, latency(trip.latency_ms)) : "not timed", limit),
    trip.verdict ? verdictBadge(trip.verdict) : null,
  );
}

/**
 * @param {Bench} bench
 * @returns {View}
 */
export function tripsView(bench) {
  const show = list(byId("trips"), (/** @type {Trip} */ trip) => drawTrip(bench, trip));
  return (state) => show([...state.trips].reverse());
}
