// A run of tests: its progress, its questions, its verdict, and the reports of those before it.

/** @import { Report, Run, View } from "./api.js" */
import { read } from "./api.js";
import { command } from "./command.js";
import { byId, list, make, onSubmit, setText, showText, verdictBadge } from "./dom.js";
import { counted } from "./format.js";

const showReports = list(byId("reports"), (/** @type {Report} */ { name, verdict, rig, tests, url }) =>
  make(
    "li",
    {},
    make("span", { class: "text" }, name, make("small", {}, `${counted(tests, "test")} · ${rig} rig`)),
    verdict ? verdictBadge(verdict) : null,
    make("a", { class: "button", href: url, target: "_blank", "aria-label": `Open ${name}` }, "Open"),
  ),
);

export function refreshReports() {
  // If the bench cannot be reached, the header says so, and the list stays as it was.
  read("reports").then(showReports, () => {});
}

/** @returns {(question: string | null) => void} */
function promptView() {
  const form = byId("prompt", HTMLFormElement);
  const input = byId("answer", HTMLInputElement);
  async function answer(/** @type {string} */ text) {
    if (await command("POST", ["run", "answer"], { text })) form.reset();
  }
  onSubmit(form, () => answer(input.value));
  const choices = [byId("answer-yes"), byId("answer-no")];
  for (const choice of choices) choice.onclick = () => answer(choice.textContent ?? "");
  /** @type {string | null} */
  let asked = null;
  return (question) => {
    if (question === asked) return;
    asked = question;
    // The second half of a double tap must not answer the next question.
    form.classList.add("settling");
    setTimeout(() => form.classList.remove("settling"), 500);
    // A question ends with what it takes: [Enter], [yes or no], [true or false], or a unit.
    const [hint, ...words] = / \[(?:Enter|(yes|true) or (no|false))\]$/.exec(question ?? "") ?? [];
    form.hidden = !question;
    input.hidden = hint !== undefined;
    byId("answer-send").hidden = words[0] !== undefined;
    choices.forEach((choice, index) => showText(choice, words[index] ?? null));
    setText(byId("question"), question?.slice(0, hint ? -hint.length : undefined) ?? "");
  };
}

/** @param {Run} run */
function tally({ results, total }) {
  const verdicts = results.map((result) => result.verdict);
  const counts = [...new Set(verdicts)].map((kind) => `${verdicts.filter((other) => other === kind).length} ${kind}`);
  return `${results.length} of ${counted(total, "test")}${counts.length ? ": " : ""}${counts.join(", ")}`;
}

/** @returns {View} */
export function runView() {
  const showQuestion = promptView();
  const showVerdict = list(byId("run-verdict"), verdictBadge);
  const report = byId("run-report", HTMLAnchorElement);
  byId("abort").onclick = () => command("POST", ["run", "abort"]);

  return ({ mode, run }) => {
    byId("run-bar").hidden = mode !== "testing";
    byId("outcome").hidden = !run;
    showQuestion(run?.question ?? null);
    if (!run) return;
    Object.assign(byId("progress"), { max: Math.max(1, run.total), value: run.results.length });
    const position = `${Math.min(run.total, run.results.length + 1)} of ${run.total}`;
    setText(byId("current-test"), run.current ? `${position}: ${run.current}` : position);
    showVerdict(run.verdict || mode === "testing" ? [run.verdict ?? "running"] : []);
    setText(byId("run-counts"), tally(run));
    report.hidden = !run.url;
    if (run.url && run.url !== report.getAttribute("href")) {
      report.href = run.url;
      refreshReports();
    }
  };
}
