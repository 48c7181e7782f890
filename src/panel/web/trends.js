// The trends' controls: which signals, how long a span, pause, and dragging back in time.

/** @import { Bench, View } from "./api.js" */
/** @import { History, Sample } from "./history.js" */
import { drawChart, plotWidth } from "./chart.js";
import { byId, make, setText } from "./dom.js";
import { KEPT_SECONDS } from "./history.js";
import { limitsOf, rangeOf } from "./signal.js";

const SPANS = [2, 5, 10, 30, 60, 120, KEPT_SECONDS];
const FIRST_SHOWN = 6;

/**
 * Offers every signal. Those with limits or a range, and the trip outputs, are shown at first.
 * @param {Bench} bench
 * @param {() => void} changed
 * @returns {() => number[]} The indices of those chosen.
 */
function signalChoice({ signals }, changed) {
  const analog = signals.filter(rangeOf).sort((a, b) => Math.sign(limitsOf(b).length) - Math.sign(limitsOf(a).length));
  const outputs = signals.filter((signal) => signal.trips_when !== null);
  const first = signals.length <= FIRST_SHOWN || analog.length === 0 ? signals.slice(0, 2 * FIRST_SHOWN) : [];
  first.push(...analog.slice(0, FIRST_SHOWN), ...outputs.slice(0, FIRST_SHOWN));
  const boxes = signals.map((signal) => {
    const box = Object.assign(make("input", { type: "checkbox" }), { checked: first.includes(signal), onchange: changed });
    byId("trend-choice").append(make("label", {}, box, signal.tag));
    return box;
  });
  return () => boxes.flatMap((box, index) => (box.checked ? [index] : []));
}

/**
 * @param {Bench} bench
 * @param {History} history
 * @returns {View}
 */
export function trendsView(bench, history) {
  const canvas = byId("trend", HTMLCanvasElement);
  const chosen = signalChoice(bench, draw);
  let span = 30;
  let fit = false;
  /** @type {{samples: Sample[], trips: number[], end: number} | null} A copy, which does not age out. */
  let paused = null;
  /** @type {number | null} */
  let cursorX = null;
  /** @type {number | null} */
  let draggedFrom = null;

  const present = () => ({ samples: history.samples, trips: history.trips, end: history.samples.at(-1)?.time ?? 0 });

  function draw() {
    setText(byId("trend-span"), span < 60 ? `${span} s` : `${span / 60} min`);
    byId("trend-pause").ariaPressed = String(paused !== null);
    byId("trend-fit").ariaPressed = String(fit);
    if (canvas.clientWidth > 0) drawChart(canvas, { bench, shown: chosen(), span, fit, cursorX, ...(paused ?? present()) });
  }

  /** @param {number} seconds */
  function pan(seconds) {
    paused ??= structuredClone(present());
    const [first, last] = [paused.samples[0]?.time ?? 0, paused.samples.at(-1)?.time ?? 0];
    paused.end = Math.min(last, Math.max(first + span, paused.end + seconds));
  }

  /** @param {1 | -1} step */
  function zoom(step) {
    span = SPANS[SPANS.indexOf(span) + step] ?? span;
    if (paused) pan(0);
  }

  const actions = {
    "trend-in": () => zoom(-1),
    "trend-out": () => zoom(1),
    "trend-fit": () => (fit = !fit),
    "trend-pause": () => (paused ? (paused = null) : pan(0)),
  };
  for (const [id, action] of Object.entries(actions)) {
    byId(id).addEventListener("click", action);
    byId(id).addEventListener("click", draw);
  }

  canvas.onpointerdown = (event) => {
    cursorX = draggedFrom = event.offsetX;
    draw();
  };
  canvas.onpointermove = (event) => {
    cursorX = event.offsetX;
    if (draggedFrom !== null && (paused || Math.abs(cursorX - draggedFrom) > 10)) {
      pan(((draggedFrom - cursorX) / plotWidth(canvas)) * span);
      draggedFrom = cursorX;
    }
    draw();
  };
  canvas.onpointerup = () => (draggedFrom = null);
  canvas.onpointerleave = () => {
    cursorX = draggedFrom = null;
    draw();
  };
  addEventListener("resize", draw);
  return () => paused || draw();
}
