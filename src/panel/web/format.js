// Numbers and times, in words.

/** @import { Bench } from "./api.js" */

export const UNKNOWN = "—";

/** @type {(text: string) => string} */
const withMinus = (text) => text.replace(/^-(?=[0.]*$)/, "").replace(/^-/, "−");

/** @type {(value: number | null, digits: number) => string} */
export const fixed = (value, digits) => (value === null ? UNKNOWN : withMinus(value.toFixed(digits)));

/** @type {(value: number | null, significant?: number) => string} */
export const brief = (value, significant = 6) =>
  value === null ? UNKNOWN : withMinus(String(Number.isInteger(value) ? value : Number(value.toPrecision(significant))));

/** @type {(count: number, noun: string) => string} */
export const counted = (count, noun) => `${count} ${noun}${count === 1 ? "" : "s"}`;

/** @type {(text: string) => string} */
export const sentence = (text) => text.replace(/^[a-z](?=[a-z]* )/, (letter) => letter.toUpperCase());

/**
 * The time of day, in the browser's zone.
 * @param {Bench} bench
 * @param {number} time Seconds since the bench started.
 * @param {boolean} [milliseconds]
 */
export function timeOfDay(bench, time, milliseconds = false) {
  const date = new Date(Date.parse(bench.started) + time * 1000);
  const fraction = milliseconds ? `.${String(date.getMilliseconds()).padStart(3, "0")}` : "";
  return date.toTimeString().slice(0, 8) + fraction;
}

/**
 * An interval, rounded outwards so that it still holds the true figure.
 * @param {[number, number]} interval
 */
export function latency([least, most]) {
  return `${fixed(Math.floor(least * 10) / 10, 1)} to ${fixed(Math.ceil(most * 10) / 10, 1)} ms`;
}
