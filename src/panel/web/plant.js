// The plant's scenario, speed and parameters.

/** @import { Bench, View } from "./api.js" */
import { command } from "./command.js";
import { button, byId, make, numberInput, onSubmit, setText } from "./dom.js";
import { brief } from "./format.js";

const SPEEDS = [0, 0.1, 0.5, 1, 2, 5, 10];

/** @type {(speed: number) => string} */
const speedText = (speed) => (speed === 0 ? "Paused" : `${brief(speed)} ×`);

/**
 * A menu that rests on what the bench last said, and not on what was picked.
 * @param {HTMLSelectElement} menu
 * @param {[value: string, text: string][]} choices
 * @param {(value: string) => Promise<unknown>} pick
 * @returns {(value: string, text: string) => void} Shows a value, which need not be among the choices.
 */
function confirmedMenu(menu, choices, pick) {
  const other = make("option", { hidden: "", disabled: "" });
  menu.append(...choices.map(([value, text]) => new Option(text, value)), other);
  /** @type {string | null} */
  let shown = null;
  menu.onchange = async () => {
    await pick(menu.value);
    shown = null;
  };
  return (value, text) => {
    // To set it at every state would move the highlight in an open menu.
    if (value === shown) return;
    shown = value;
    other.text = text;
    const index = choices.findIndex(([choice]) => choice === value);
    menu.selectedIndex = index < 0 ? choices.length : index;
  };
}

/**
 * @param {Bench["parameters"][number]} parameter
 * @returns {View}
 */
function parameterView({ name, type }) {
  const set = (/** @type {number} */ value) => command("PUT", ["parameters", name], { value });
  const input = numberInput(`New value of ${name}`);
  const controls =
    type === "BOOL" ? [button("FALSE", () => set(0)), button("TRUE", () => set(1))] : [input, make("button", {}, "Set")];
  const figure = make("span", { class: "figure live" });
  const title = make("span", { class: "text", title: type }, name);
  const form = make("form", {}, title, figure, make("fieldset", { "data-needs": "control" }, ...controls));
  byId("parameters").append(onSubmit(form, () => set(input.valueAsNumber)));
  return (state) => {
    const value = state.variables[name] ?? null;
    setText(figure, type === "BOOL" && value !== null ? String(value !== 0).toUpperCase() : brief(value, 5));
    form.classList.toggle("forced", state.forced.some(({ kind, target }) => kind === "parameter" && target === name));
  };
}

/**
 * @param {Bench} bench
 * @returns {View}
 */
export function plantView(bench) {
  byId("scenario-field").hidden = bench.scenarios.length === 0;
  byId("parameters-box").hidden = bench.parameters.length === 0;
  const showScenario = confirmedMenu(
    byId("scenario", HTMLSelectElement),
    bench.scenarios.map((name) => [name, name]),
    (name) => command("POST", ["scenario"], { name }),
  );
  const showSpeed = confirmedMenu(
    byId("speed", HTMLSelectElement),
    SPEEDS.map((speed) => [String(speed), speedText(speed)]),
    (speed) => command("POST", ["speed"], { speed: Number(speed) }),
  );
  const parameters = bench.parameters.map(parameterView);
  return (state) => {
    showScenario(state.scenario ?? "", "None");
    showSpeed(String(state.speed), speedText(state.speed));
    for (const view of parameters) view(state);
  };
}
