// What a signal's value means, for the table, the mimic and the trends alike.

/** @import { Signal, SignalState } from "./api.js" */
import { UNKNOWN, fixed } from "./format.js";

/** @type {(signal: Signal) => boolean} */
export const isBinary = (signal) => signal.kind === "contact" || signal.kind === "output";

/** @type {(signal: Signal) => boolean} An output in manual keeps its wire; only the plant gets another value. */
export const isOutput = (signal) => signal.kind === "output" || signal.kind === "analog-output";

/** @type {(signal: Signal) => [number, number] | null} */
export const rangeOf = ({ low, high }) =>
  low === null || high === null ? null : [Math.min(low, high), Math.max(low, high)];

/** @type {(signal: Signal) => number[]} */
export const limitsOf = (signal) => [signal.trip_below, signal.trip_above].filter((limit) => limit !== null);

/** @type {(now: SignalState) => boolean} */
export const isForced = (now) => now.manual !== null || now.faults.length > 0;

/** @type {(quality: string) => boolean} */
export const isDoubtful = (quality) => quality === "stale" || quality === "bad";

/** @type {(value: number, range: [number, number]) => number} */
export const percentOf = (value, [low, high]) => Math.min(100, Math.max(0, (100 * (value - low)) / (high - low)));

/**
 * Enough decimals to show about a thousandth of the span.
 * @param {Signal} signal
 */
export function digitsOf(signal) {
  const range = rangeOf(signal);
  return range ? Math.min(8, Math.max(0, Math.round(3 - Math.log10(range[1] - range[0])))) : 2;
}

/**
 * @param {Signal} signal
 * @param {number | null} value
 */
export function valueText(signal, value) {
  if (value === null) return UNKNOWN;
  if (signal.kind === "contact") return value ? "Closed" : "Open";
  if (signal.kind === "output") return value ? "TRUE" : "FALSE";
  return fixed(value, digitsOf(signal));
}

/**
 * @param {Signal} signal
 * @param {number | null} value
 * @returns {"low" | "high" | "tripped" | null}
 */
export function abnormality(signal, value) {
  if (value === null) return null;
  if (signal.trip_below !== null && value < signal.trip_below) return "low";
  if (signal.trip_above !== null && value > signal.trip_above) return "high";
  return signal.trips_when !== null && Number(signal.trips_when) === value ? "tripped" : null;
}
