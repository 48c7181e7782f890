// The table of signals: the plant's value, the wire and the controller's reading, side by side.

/** @import { Bench, Signal, SignalState, View } from "./api.js" */
import { badge, button, byId, list, make, setText } from "./dom.js";
import { faultForm } from "./faults.js";
import { brief, fixed } from "./format.js";
import { manualForm } from "./manual.js";
import { abnormality, isDoubtful, isForced, limitsOf, percentOf, rangeOf, valueText } from "./signal.js";

/** @param {Signal} signal */
function valueCell(signal) {
  const [figure, unit, note] = [make("span", { class: "figure" }), make("span", { class: "unit" }), make("small")];
  return {
    element: make("td", { class: "number" }, figure, unit, note),
    /**
     * @param {number | null} value
     * @param {{remark?: string, quality?: string, hasUnit?: boolean}} details
     */
    show(value, { remark = "", quality = "good", hasUnit = true }) {
      setText(figure, valueText(signal, value));
      setText(unit, value !== null && hasUnit ? (signal.unit ?? "") : "");
      setText(note, [remark, isDoubtful(quality) ? quality : ""].filter(Boolean).join(", "));
      this.element.classList.toggle("stale", isDoubtful(quality));
    },
  };
}

/**
 * The range as a bar, with the healthy band in white.
 * @param {Signal} signal
 * @param {HTMLElement} needle
 */
function gauge(signal, needle) {
  const range = rangeOf(signal);
  if (signal.trips_when !== null) return make("small", {}, `Trips when ${valueText(signal, Number(signal.trips_when))}`);
  if (!range) return null;
  const band = make("span", { class: "band" });
  band.style.left = `${percentOf(signal.trip_below ?? range[0], range)}%`;
  band.style.right = `${100 - percentOf(signal.trip_above ?? range[1], range)}%`;
  const marks = limitsOf(signal).map((limit) =>
    make("span", { class: "mark", style: `left: ${percentOf(limit, range)}%` }, brief(limit)),
  );
  const title = `${brief(range[0])} to ${brief(range[1])} ${signal.unit ?? ""}`;
  return make("div", { class: "gauge", title }, band, ...marks, needle);
}

/**
 * @param {Signal} signal
 * @param {SignalState} now
 * @returns {[text: string, tone: string][]}
 */
function badges(signal, now) {
  /** @type {[string | null, string][]} */
  const all = [
    [abnormality(signal, now.value), "alarm"],
    [now.flagged ? "flagged" : null, "doubt"],
    [now.manual === null ? null : `manual ${valueText(signal, now.manual)}`, "forced"],
    [now.faults.join(", "), "forced"],
  ];
  return all.flatMap(([text, tone]) => (text ? [[text, tone]] : []));
}

/**
 * @param {Signal} signal
 * @param {SignalState} now
 */
function wireRemark(signal, now) {
  if (!signal.wired) return "not wired";
  const level = now.level !== null && signal.level_unit ? `${fixed(now.level, 2)} ${signal.level_unit}` : "";
  // Values that the board cannot read back are not passed off as measured.
  return now.quality === "commanded" || now.quality === "off" ? `${level} ${now.quality}`.trim() : level;
}

/**
 * @param {Signal} signal
 * @returns {View}
 */
function signalView(signal) {
  const [plant, wire, reading] = [valueCell(signal), valueCell(signal), valueCell(signal)];
  const needle = make("span", { class: "needle" });
  const status = make("td", { class: "status" });
  const showBadges = list(status, (/** @type {[string, string]} */ [text, tone]) => badge(text, tone));

  const manual = manualForm(signal);
  const controls = make("tr", { class: "controls", hidden: "" });
  controls.append(make("td", { colspan: "7" }, manual.form, faultForm(signal)));
  const toggle = () => {
    controls.hidden = !controls.hidden;
    opener.ariaExpanded = String(!controls.hidden);
    if (!controls.hidden) controls.scrollIntoView({ block: "nearest" });
  };
  const opener = button("Force", toggle, { "aria-expanded": "false", "aria-label": `Force ${signal.tag}` });
  opener.id = `force-${signal.tag}`;

  const about = [signal.terminal, signal.description].filter(Boolean).join(" · ");
  const title = [about, signal.channel].filter(Boolean).join(" · ");
  const row = make("tr", {}, make("th", { scope: "row" }, signal.tag, make("small", { title }, about)));
  row.append(plant.element, wire.element, reading.element, make("td", { class: "limits" }, gauge(signal, needle)));
  row.append(status, make("td", { class: "action" }, signal.can_be_manual ? opener : null));
  const body = byId("signals").appendChild(make("tbody", { "data-tag": signal.tag }, row, controls));

  const range = rangeOf(signal);
  return (state) => {
    const now = state.signals[signal.tag];
    plant.show(now.plant, signal.kind === "pulse" ? { remark: "flow", hasUnit: false } : {});
    wire.show(now.value, { remark: wireRemark(signal, now), quality: now.quality });
    reading.show(now.reading, { remark: now.reading_quality === "off" ? "not read" : "", quality: now.reading_quality });
    needle.hidden = now.value === null || isDoubtful(now.quality);
    if (range && now.value !== null) needle.style.left = `${percentOf(now.value, range)}%`;
    showBadges(badges(signal, now));
    body.classList.toggle("alarm", abnormality(signal, now.value) !== null);
    body.classList.toggle("forced", isForced(now));
    if (controls.hidden) manual.startAt(now.manual ?? now.plant);
  };
}

/**
 * @param {Bench} bench
 * @returns {View}
 */
export function signalsView(bench) {
  const views = bench.signals.map(signalView);
  return (state) => views.forEach((view) => view(state));
}
