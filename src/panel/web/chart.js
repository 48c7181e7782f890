// Draws the trends: a strip for each signal, over one time axis.

/** @import { Bench, Signal } from "./api.js" */
/** @import { Sample } from "./history.js" */
import { brief, timeOfDay } from "./format.js";
import { abnormality, digitsOf, isBinary, limitsOf, rangeOf, valueText } from "./signal.js";

/**
 * @typedef {object} Chart
 * @property {Bench} bench
 * @property {number[]} shown Indices of signals.
 * @property {Sample[]} samples
 * @property {number[]} trips
 * @property {number} end
 * @property {number} span
 * @property {boolean} fit Whether a strip is scaled to its values, and not to its range.
 * @property {number | null} cursorX
 *
 * @typedef {{ink: string, muted: string, edge: string, rule: string, well: string, alarm: string, font: string}} Theme
 * @typedef {{pen: CanvasRenderingContext2D, theme: Theme, right: number, x: (time: number) => number}} Surface
 */

const MARGIN = { left: 112, right: 44, top: 18, bottom: 20 };
const STRIP_GAP = 6;
/** Samples further apart than this are not joined. */
const GAP_SECONDS = 2;

/** @type {(canvas: HTMLCanvasElement) => number} */
export const plotWidth = (canvas) => canvas.clientWidth - MARGIN.left - MARGIN.right;

/** @type {(signal: Signal) => number} */
const stripHeight = (signal) => (isBinary(signal) ? 30 : 56);

/**
 * Sizes and clears the canvas.
 * @param {HTMLCanvasElement} canvas
 * @param {number} height
 * @param {Chart} chart
 * @returns {Surface}
 */
function surfaceOf(canvas, height, { end, span }) {
  canvas.style.height = `${height}px`;
  canvas.width = Math.round(canvas.clientWidth * devicePixelRatio);
  canvas.height = Math.round(height * devicePixelRatio);
  const pen = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
  pen.scale(devicePixelRatio, devicePixelRatio);
  Object.assign(pen, { textBaseline: "middle", lineJoin: "round" });
  const style = getComputedStyle(canvas);
  const names = ["ink", "muted", "edge", "rule", "well", "alarm"];
  const [ink, muted, edge, rule, well, alarm] = names.map((name) => style.getPropertyValue(`--${name}`));
  const width = plotWidth(canvas);
  const right = MARGIN.left + width;
  const theme = { ink, muted, edge, rule, well, alarm, font: style.fontFamily };
  return { pen, theme, right, x: (time) => right - ((end - time) / span) * width };
}

/**
 * @param {Surface} surface
 * @param {string} text
 * @param {[x: number, y: number]} at
 * @param {{colour?: string, font?: string, align?: CanvasTextAlign, width?: number}} [style]
 */
function write({ pen, theme }, text, at, { colour = theme.muted, font = "11px", align = "left", width } = {}) {
  Object.assign(pen, { fillStyle: colour, font: `${font} ${theme.font}`, textAlign: align });
  pen.fillText(text, ...at, width);
}

/**
 * @param {Surface} surface
 * @param {[x: number, y: number, toX: number, toY: number]} ends
 * @param {string} colour
 * @param {number[]} [dashes]
 */
function rule({ pen }, ends, colour, dashes = []) {
  const [x, y, toX, toY] = ends.map((end) => Math.floor(end) + 0.5);
  Object.assign(pen, { strokeStyle: colour, lineWidth: 1 });
  pen.setLineDash(dashes);
  pen.beginPath();
  pen.moveTo(x, y);
  pen.lineTo(toX, toY);
  pen.stroke();
  pen.setLineDash([]);
}

/**
 * The values at the foot and the top of a strip. None is ever cut off.
 * @param {Signal} signal
 * @param {number[]} values
 * @param {boolean} fit
 */
function scaleOf(signal, values, fit) {
  if (isBinary(signal)) return [0, 1];
  const all = [...values, ...((fit && values.length > 0 ? null : rangeOf(signal)) ?? [])];
  if (all.length === 0) return [0, 1];
  const [low, high] = [Math.min(...all), Math.max(...all)];
  const missing = Math.max(0, 2 * 10 ** -digitsOf(signal) - (high - low));
  return [low - missing / 2, high + missing / 2];
}

/**
 * Each value holds until the next, as it does on the wire.
 * @param {Surface} surface
 * @param {Sample[]} samples
 * @param {(sample: Sample) => number | null} pick
 * @param {(value: number) => number} y
 */
function trace({ pen, x }, samples, pick, y) {
  pen.beginPath();
  /** @type {{time: number, value: number} | null} */
  let last = null;
  for (const sample of samples) {
    const value = pick(sample);
    const at = Math.max(MARGIN.left, x(sample.time));
    if (value !== null && last && sample.time - last.time < GAP_SECONDS) {
      pen.lineTo(at, y(last.value));
      pen.lineTo(at, y(value));
    } else if (value !== null) pen.moveTo(at, y(value));
    last = value === null ? null : { time: sample.time, value };
  }
  pen.stroke();
}

/**
 * @param {Surface} surface
 * @param {Chart} chart With only the samples that are in view.
 * @param {{index: number, top: number, quoted: Sample | undefined}} strip
 */
function drawStrip(surface, { bench, samples, fit }, { index, top, quoted }) {
  const { pen, theme, right } = surface;
  const signal = bench.signals[index];
  const height = stripHeight(signal);
  const values = samples.flatMap((sample) => [sample.value[index], sample.reading[index]]).filter((v) => v !== null);
  const [low, high] = scaleOf(signal, values, fit);
  const y = (/** @type {number} */ value) => top + height - 5 - ((value - low) / (high - low)) * (height - 10);

  pen.fillStyle = theme.well;
  pen.fillRect(MARGIN.left, top, right - MARGIN.left, height);
  const limits = limitsOf(signal).filter((limit) => limit >= low && limit <= high);
  for (const limit of limits) rule(surface, [MARGIN.left, y(limit), right, y(limit)], theme.muted, [3, 4]);
  /** @type {number[]} */
  const labelled = [];
  for (const mark of isBinary(signal) ? [] : limits.length > 0 && !fit ? limits : [...limits, low, high]) {
    if (labelled.some((other) => Math.abs(y(other) - y(mark)) < 9)) continue;
    labelled.push(mark);
    write(surface, brief(mark, 4), [right + 5, y(mark)], { font: "10px", width: MARGIN.right - 8 });
  }

  Object.assign(pen, { strokeStyle: theme.edge, lineWidth: 3.5 });
  trace(surface, samples, (sample) => sample.reading[index], y);
  Object.assign(pen, { strokeStyle: theme.ink, lineWidth: 1.25 });
  trace(surface, samples, (sample) => sample.value[index], y);

  const value = quoted?.value[index] ?? null;
  const colour = abnormality(signal, value) ? theme.alarm : theme.ink;
  const [middle, width] = [top + height / 2, MARGIN.left - 18];
  write(surface, signal.tag, [12, middle - 7], { font: "12px", width });
  write(surface, `${valueText(signal, value)} ${signal.unit ?? ""}`, [12, middle + 8], { colour, font: "bold 13px", width });
}

/**
 * @param {Surface} surface
 * @param {Chart} chart
 * @param {number} foot
 */
function drawTimes(surface, { bench, trips, end, span }, foot) {
  const { theme, right, x } = surface;
  const step = [1, 2, 5, 10, 15, 30, 60].find((seconds) => x(seconds) - x(0) >= 64) ?? 120;
  const offset = (Date.parse(bench.started) / 1000) % step;
  for (let time = Math.ceil((end - span + offset) / step) * step - offset; time <= end; time += step) {
    rule(surface, [x(time), foot, x(time), foot + 4], theme.edge);
    write(surface, timeOfDay(bench, time + 0.01), [x(time), foot + 12], { align: "center" });
  }
  let labelledTo = 0;
  for (const at of trips.map(x).filter((at) => at >= MARGIN.left && at <= right)) {
    rule(surface, [at, 4, at, foot], theme.alarm);
    if (at > labelledTo) write(surface, "Trip", [at + 4, 10], { colour: theme.alarm, font: "bold 11px" });
    labelledTo = at + 30;
  }
}

/**
 * @param {HTMLCanvasElement} canvas
 * @param {Chart} chart
 */
export function drawChart(canvas, chart) {
  const { bench, shown, end, span, cursorX } = chart;
  const heights = shown.map((index) => stripHeight(bench.signals[index]) + STRIP_GAP);
  const foot = heights.reduce((sum, height) => sum + height, MARGIN.top - STRIP_GAP);
  const surface = surfaceOf(canvas, foot + MARGIN.bottom + 4, chart);
  const samples = chart.samples.filter(({ time }) => time >= end - span - 0.2 && time <= end);
  const cursor = cursorX !== null && cursorX >= MARGIN.left && cursorX <= surface.right ? cursorX : null;
  const quoted = samples.findLast(({ time }) => cursor === null || surface.x(time) <= cursor);

  let top = MARGIN.top;
  shown.forEach((index, position) => {
    drawStrip(surface, { ...chart, samples }, { index, top, quoted });
    top += heights[position];
  });
  drawTimes(surface, chart, foot);
  if (cursor !== null && quoted) {
    rule(surface, [cursor, MARGIN.top, cursor, foot], surface.theme.muted);
    write(surface, timeOfDay(bench, quoted.time, true), [12, 10]);
  }
}
