// The process mimic: binds a bench's SVG to its values, as docs/panel.md describes.

/** @import { Bench, Signal, State, View } from "./api.js" */
import { request } from "./api.js";
import { byId, make, setText, showText } from "./dom.js";
import { UNKNOWN, brief, fixed } from "./format.js";
import { abnormality, isDoubtful, isForced, percentOf, rangeOf, valueText } from "./signal.js";
import { parseDrawing } from "./svg.js";

const STYLE = `
  :host > svg { display: block; width: 100%; height: auto; max-height: 46vh; }
  .operable { cursor: pointer; }
  [data-text].stale { text-decoration: line-through; opacity: 0.5; }`;

/** @typedef {{value: number | null, signal?: Signal, stale: boolean, forced: boolean}} Reading */

/**
 * @param {Bench} bench
 * @param {State} state
 * @param {string} name A tag, `plant.NAME` or `rtu.NAME`.
 * @returns {Reading | null} Nothing, if the bench has no such name.
 */
function lookUp(bench, state, name) {
  const [, source, bare] = /^(?:(plant|rtu)\.)?(.*)$/s.exec(name) ?? [];
  const signal = bench.signals.find(({ tag }) => tag === bare);
  const now = signal && state.signals[bare];
  if (!source) {
    return now ? { value: now.value, signal, stale: isDoubtful(now.quality), forced: isForced(now) } : null;
  }
  const values = source === "plant" ? state.variables : state.points;
  if (!Object.hasOwn(values, bare)) return null;
  const forced = source === "plant" && state.forced.some(({ kind, target }) => kind === "parameter" && target === bare);
  return { value: values[bare], signal, stale: false, forced };
}

/**
 * @param {DOMStringMap} options
 * @param {Reading} reading
 */
function textOf({ on, off, digits }, { value, signal }) {
  if (value === null) return UNKNOWN;
  if (on !== undefined || off !== undefined) return (value ? on : off) ?? "";
  if (digits && /^\d$/.test(digits)) return fixed(value, Number(digits));
  return signal ? valueText(signal, value) : brief(value, 4);
}

/** @type {Record<string, (element: SVGElement, reading: Reading) => void>} */
const BINDINGS = {
  text(element, reading) {
    setText(element, textOf(element.dataset, reading));
    element.classList.toggle("stale", reading.stale || reading.value === null);
  },
  state(element, { value, signal, stale, forced }) {
    const alarm = signal !== undefined && abnormality(signal, value) !== null;
    const classes = { on: Boolean(value), off: value === 0, alarm, forced, stale: stale || value === null };
    for (const [name, applies] of Object.entries(classes)) element.classList.toggle(name, applies);
  },
  fill(element, { value, signal, stale }) {
    const [low, high] = element.dataset.range?.trim().split(/\s+/).map(Number) ?? (signal && rangeOf(signal)) ?? [0, 100];
    const percent = value === null || stale ? 0 : percentOf(value, [low, high]);
    element.style.clipPath = `inset(${100 - percent}% 0 0 0) fill-box`;
  },
};

/**
 * A tap on an instrument opens its signal's controls.
 * @param {Bench} bench
 * @param {SVGSVGElement} drawing
 */
function linkToControls(bench, drawing) {
  for (const element of drawing.querySelectorAll("[data-state]")) {
    const signal = bench.signals.find(({ tag }) => tag === element.getAttribute("data-state"));
    if (!signal?.can_be_manual) continue;
    element.classList.add("operable");
    element.addEventListener("click", () => byId(`force-${signal.tag}`).click());
  }
}

/**
 * @param {Bench} bench
 * @returns {Promise<View>}
 */
export async function mimicView(bench) {
  const problem = byId("mimic-problem");
  if (!bench.has_mimic) return () => {};
  /** @type {SVGSVGElement} */
  let drawing;
  try {
    drawing = parseDrawing(await (await request("mimic.svg")).text());
  } catch (error) {
    showText(problem, `The mimic cannot be shown: ${error instanceof Error ? error.message : error}.`);
    return () => {};
  }
  // In a shadow root, its styles and ids cannot reach the page.
  byId("mimic").attachShadow({ mode: "open" }).append(make("style", {}, STYLE), drawing);
  byId("mimic-frame").hidden = false;
  linkToControls(bench, drawing);

  const bound = Object.entries(BINDINGS).flatMap(([key, apply]) => {
    const elements = /** @type {SVGElement[]} */ ([...drawing.querySelectorAll(`[data-${key}]`)]);
    return elements.map((element) => ({ element, name: element.dataset[key] ?? "", apply }));
  });
  return (state) => {
    const unknown = new Set();
    for (const { element, name, apply } of bound) {
      const reading = lookUp(bench, state, name);
      if (!reading) unknown.add(name);
      apply(element, reading ?? { value: null, stale: true, forced: false });
    }
    showText(problem, unknown.size ? `The mimic names what this bench lacks: ${[...unknown].join(", ")}.` : null);
  };
}
