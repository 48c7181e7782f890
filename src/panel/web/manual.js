// The form that takes a signal over from the plant.

/** @import { Signal } from "./api.js" */
import { command } from "./command.js";
import { button, make, numberInput, onSubmit } from "./dom.js";
import { digitsOf, isBinary, isOutput, rangeOf, valueText } from "./signal.js";

/**
 * Sends one value at a time, and only the latest of those that waited, so a dragged slider ends where it was left.
 * @param {(value: number) => Promise<unknown>} send
 * @returns {(value: number) => Promise<void>}
 */
function latestOnly(send) {
  /** @type {number[]} */
  const waiting = [];
  let isSending = false;
  return async (value) => {
    waiting[0] = value;
    if (isSending) return;
    isSending = true;
    for (let next = waiting.pop(); next !== undefined; next = waiting.pop()) {
      // Each one goes into the journal, so they are spaced.
      await Promise.all([send(next), new Promise((resolve) => setTimeout(resolve, 150))]);
    }
    isSending = false;
  };
}

/**
 * @param {Signal} signal
 * @returns {{form: HTMLFormElement, startAt: (value: number | null) => void}}
 */
export function manualForm(signal) {
  const path = ["signals", signal.tag, "manual"];
  const hold = latestOnly((value) => command("PUT", path, { value }));
  const input = numberInput(`Manual value of ${signal.tag}`);
  const slider = make("input", { type: "range", "aria-label": `Move ${signal.tag}` });
  const range = rangeOf(signal);
  const digits = digitsOf(signal);
  if (range) Object.assign(slider, { min: range[0], max: range[1], step: (10 ** -digits).toFixed(digits) });
  slider.oninput = () => {
    input.value = slider.value;
    hold(slider.valueAsNumber);
  };
  input.oninput = () => (slider.value = input.value);

  const field = make("label", {}, input, signal.kind === "pulse" ? "flow" : signal.unit);
  const controls = isBinary(signal)
    ? [0, 1].map((value) => button(`Hold ${valueText(signal, value)}`, () => hold(value)))
    : [range && slider, field, make("button", { class: "primary" }, "Hold")];
  const release = button("Release", () => command("DELETE", path));
  const heading = make("b", {}, isOutput(signal) ? "The plant gets" : "Manual");
  const form = make("form", {}, make("fieldset", { "data-needs": "control" }, heading, ...controls, release));
  return {
    form: onSubmit(form, () => hold(input.valueAsNumber)),
    startAt: (value) => (slider.value = input.value = value?.toFixed(digits) ?? ""),
  };
}
