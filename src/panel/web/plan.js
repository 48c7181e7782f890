// The plan's tests: starts them, and shows each one's verdict in the present or last run.

/** @import { Bench, View } from "./api.js" */
import { command } from "./command.js";
import { button, byId, list, make, setText, verdictBadge } from "./dom.js";
import { counted } from "./format.js";

/** @param {{test?: string, only?: string}} choice */
function start(choice) {
  const operator = byId("operator", HTMLInputElement).value.trim() || undefined;
  return command("POST", ["run"], { ...choice, operator, skip_unsupported: byId("skip", HTMLInputElement).checked });
}

/** @param {Bench["tests"][number]} test */
function testRow({ name, kind, unsupported }) {
  const [detail, outcome] = [make("small"), make("span")];
  const showOutcome = list(outcome, verdictBadge);
  const run = button("Run", () => start({ test: name }), { "aria-label": `Run ${name}`, "data-needs": "control" });
  const element = make("li", {}, make("span", { class: "text" }, name, detail), outcome, unsupported ? null : run);
  /** @type {View} */
  const show = (state) => {
    const result = state.run?.results.find((result) => result.name === name);
    const isRunning = !result && state.mode === "testing" && state.run?.current === name;
    const remark = result?.reason || (unsupported && `Not on this rig: ${unsupported}`);
    setText(detail, remark ? `${kind} · ${remark}` : kind);
    showOutcome(result ? [result.verdict] : isRunning ? ["running"] : []);
    element.classList.toggle("running", isRunning);
  };
  return { name, kind, element, show };
}

/**
 * @param {Bench} bench
 * @returns {View}
 */
export function planView(bench) {
  const rows = bench.tests.map(testRow);
  byId("tests").append(...rows.map((row) => row.element));
  byId("skip-field").hidden = !bench.tests.some((test) => test.unsupported);

  const filter = byId("test-filter", HTMLInputElement);
  const run = byId("run", HTMLButtonElement);
  function applyFilter() {
    const text = filter.value.toLowerCase();
    for (const { name, kind, element } of rows) {
      element.hidden = ![name, kind].some((field) => field.toLowerCase().includes(text));
    }
    const count = rows.filter((row) => !row.element.hidden).length;
    setText(run, text ? `Run ${counted(count, "test")}` : `Run the plan (${counted(count, "test")})`);
    run.disabled = count === 0;
  }
  filter.oninput = applyFilter;
  applyFilter();
  run.onclick = () => start({ only: filter.value || undefined });

  return (state) => rows.forEach((row) => row.show(state));
}
