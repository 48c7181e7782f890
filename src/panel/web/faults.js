// The form that injects a fault, with the keys that docs/plan.md gives each kind.

/** @import { Signal } from "./api.js" */
import { command } from "./command.js";
import { button, make, numberInput, onSubmit } from "./dom.js";

/**
 * @typedef {object} Key
 * @property {string} name
 * @property {string} label
 * @property {"level" | "rate" | "ms" | "s" | "count"} type
 * @property {string} [otherwise] What it means to leave it empty. Without this, it is required.
 *
 * @typedef {{element: HTMLElement, entry: () => object}} Field
 */

/** @type {Key} */
const LEVEL = { name: "level", label: "at", type: "level" };
/** @type {Key} */
const PERIOD = { name: "period", label: "every", type: "ms" };
/** @type {Key} */
const COUNT = { name: "count", label: "count", type: "count" };
/** @type {Key} */
const DURATION = { name: "for", label: "for", type: "s", otherwise: "ever" };

/** @type {Record<string, [title: string, key?: Key]>} */
const FAULTS = {
  "open-loop": ["Broken wire"],
  "under-range": ["Under-range", { ...LEVEL, otherwise: "default" }],
  "over-range": ["Over-range", { ...LEVEL, otherwise: "default" }],
  fixed: ["Fixed level", LEVEL],
  transmitter: ["Transmitter failure"],
  stuck: ["Stuck"],
  offset: ["Offset", { name: "by", label: "by", type: "level" }],
  drift: ["Drift", { name: "per_second", label: "by", type: "rate" }],
  noise: ["Noise", { name: "peak", label: "peak", type: "level" }],
  intermittent: ["Loose terminal", PERIOD],
  chatter: ["Chatter", PERIOD],
  "dropped-pulses": ["Dropped pulses", COUNT],
  "extra-pulses": ["Extra pulses", COUNT],
};

/**
 * @param {Signal} signal
 * @param {Key} key
 * @returns {Field}
 */
function numberField(signal, { name, label, type, otherwise }) {
  const unit = { level: signal.level_unit, rate: `${signal.level_unit}/s`, ms: "ms", s: "s", count: null }[type];
  const input = Object.assign(numberInput(name), { required: !otherwise, placeholder: otherwise ?? "" });
  if (type === "count") Object.assign(input, { min: 1, step: 1 });
  const value = () => (type === "ms" || type === "s" ? `${input.valueAsNumber} ${type}` : input.valueAsNumber);
  return { element: make("label", {}, label, input, unit), entry: () => (input.value ? { [name]: value() } : {}) };
}

/** @returns {Field} */
function stuckContactField() {
  const choices = [new Option("as it is", ""), new Option("open", "false"), new Option("closed", "true")];
  const menu = make("select", { "aria-label": "level" }, ...choices);
  return { element: menu, entry: () => (menu.value ? { level: menu.value === "true" } : {}) };
}

/**
 * @param {Signal} signal
 * @param {string} fault
 * @returns {Field | null}
 */
function fieldOf(signal, fault) {
  if (fault === "stuck" && signal.kind === "contact") return stuckContactField();
  const key = FAULTS[fault]?.[1];
  return key ? numberField(signal, key) : null;
}

/**
 * @param {Signal} signal
 * @returns {HTMLFormElement | null} Nothing, if it can have no fault.
 */
export function faultForm(signal) {
  if (signal.faults.length === 0) return null;
  const path = ["signals", signal.tag, "faults"];
  const choices = signal.faults.map((fault) => new Option(FAULTS[fault]?.[0] ?? fault, fault));
  const menu = make("select", { "aria-label": `Fault on ${signal.tag}` }, ...choices);
  let field = fieldOf(signal, menu.value);
  const keys = make("span", { class: "keys" }, field?.element ?? null);
  menu.onchange = () => {
    field = fieldOf(signal, menu.value);
    keys.replaceChildren(field?.element ?? "");
  };
  const duration = numberField(signal, DURATION);
  const fields = make("fieldset", { "data-needs": "control" }, make("b", {}, "Fault"), menu, keys, duration.element);
  fields.append(make("button", { class: "primary" }, "Inject"), button("Clear", () => command("DELETE", path)));
  const inject = () => command("POST", path, { fault: menu.value, ...field?.entry(), ...duration.entry() });
  return onSubmit(make("form", {}, fields), inject);
}
