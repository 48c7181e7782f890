// The header: which bench this is, its mode, and which controls may be used.

/** @import { Bench, State } from "./api.js" */
/** @import { Health } from "./link.js" */
import { command } from "./command.js";
import { byId, make, setText, showText } from "./dom.js";
import { sentence, timeOfDay } from "./format.js";

const MODES = { resetting: "Resetting", manual: "Running", testing: "Testing", safe: "Safe" };

/**
 * Why a control is locked, for each `data-needs`. `access` is never locked by the link, so "Go safe" can always be tried.
 * @param {Bench} bench
 * @param {State | null} state
 * @param {Health} health
 * @returns {Record<string, string | null>}
 */
function locks(bench, state, health) {
  const access = bench.may_operate ? null : "View only. To operate the bench, open the panel with the token to operate.";
  const since = state ? ` What you see is from ${timeOfDay(bench, state.time)}.` : "";
  const link = {
    live: null,
    stalled: `The bench has stopped updating.${since}`,
    lost: `No connection to the bench. Trying again.${since}`,
  }[health];
  const testing = state?.mode === "testing" ? "Tests are running, so changes by hand are locked." : null;
  // A board that has failed may not have taken its safe state.
  const outputs = state?.fault ? "The bench has stopped: check its outputs." : "Every output is in its safe state.";
  const safe = state?.mode === "safe" ? `${outputs} Reset to run the plant again.` : null;
  return { access, idle: link ?? access ?? testing, control: link ?? access ?? testing ?? safe };
}

/**
 * @param {Bench} bench
 * @returns {(state: State | null, health: Health) => void}
 */
export function statusView(bench) {
  const isVirtual = bench.rig === "virtual";
  document.title = `${isVirtual ? "VIRTUAL · " : ""}${bench.name} · tripbench`;
  document.body.classList.toggle("virtual", isVirtual);
  byId("rig").append(bench.rig.toUpperCase(), make("small", {}, isVirtual ? "No real controller" : "Outputs are real"));
  byId("rig").hidden = false;
  setText(byId("bench-name"), bench.name);
  setText(byId("bench-detail"), [bench.controller, bench.wiring].filter(Boolean).join(" · "));
  byId("reset").onclick = () => command("POST", ["reset"]);
  byId("safe").onclick = () => command("POST", ["safe"]);

  return (state, health) => {
    const isLive = state !== null && health === "live";
    document.body.classList.toggle("offline", !isLive);
    document.body.classList.toggle("safe", state?.mode === "safe");
    const isPaused = state?.mode === "manual" && state.speed === 0;
    setText(byId("mode"), !isLive ? "Not live" : isPaused ? "Paused" : MODES[state.mode]);
    setText(byId("clock"), state ? timeOfDay(bench, state.time) : "");
    showText(byId("bench-fault"), state?.fault ? sentence(state.fault) : null);

    const reasons = locks(bench, state, health);
    showText(byId("lock"), reasons.control);
    for (const control of document.querySelectorAll("[data-needs]")) {
      const reason = reasons[control.getAttribute("data-needs") ?? ""] ?? "";
      control.toggleAttribute("disabled", reason !== "");
      if (control.getAttribute("title") !== reason) control.setAttribute("title", reason);
    }
  };
}
