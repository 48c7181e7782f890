// The last five minutes of every signal.

/** @import { Bench, State, Trend } from "./api.js" */
import { isDoubtful } from "./signal.js";

export const KEPT_SECONDS = 300;

/** @typedef {{time: number, value: (number | null)[], reading: (number | null)[]}} Sample By the signal's index. */

export class History {
  /** @type {Sample[]} Oldest first. */
  samples = [];
  /** @type {number[]} When each trip was. */
  trips = [];
  #tags;

  /** @param {Bench} bench */
  constructor(bench) {
    this.#tags = bench.signals.map((signal) => signal.tag);
  }

  /** @param {State} state */
  add({ time, signals, trips }) {
    if (time <= (this.samples.at(-1)?.time ?? -Infinity)) return;
    const all = this.#tags.map((tag) => signals[tag]);
    // A doubtful value leaves a gap, and no flat line that looks healthy.
    const value = all.map((now) => (isDoubtful(now.quality) ? null : now.value));
    const reading = all.map((now) => (isDoubtful(now.reading_quality) ? null : now.reading));
    this.samples.push({ time, value, reading });
    while (this.samples[0].time < time - KEPT_SECONDS) this.samples.shift();
    const times = new Set([...this.trips, ...trips.map((trip) => trip.time)]);
    this.trips = [...times].filter((at) => at >= time - KEPT_SECONDS);
  }

  /** @param {Trend} trend The bench's own record, which has no gaps from a lost connection. */
  backfill({ time, signals }) {
    const recorded = time.map((at, index) => ({
      time: at,
      value: this.#tags.map((tag) => signals[tag]?.value[index] ?? null),
      reading: this.#tags.map((tag) => signals[tag]?.reading[index] ?? null),
    }));
    const end = time.at(-1) ?? -Infinity;
    this.samples = [...recorded, ...this.samples.filter((sample) => sample.time > end)];
  }
}
