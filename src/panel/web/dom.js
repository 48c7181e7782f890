// Builds and updates the page. Text only ever goes in as text.

/**
 * @template {HTMLElement} [T=HTMLElement]
 * @param {string} id
 * @param {new () => T} [type]
 * @returns {T}
 */
export function byId(id, type) {
  const found = document.getElementById(id);
  if (!(found instanceof (type ?? HTMLElement))) throw new Error(`the page has no #${id}`);
  return /** @type {T} */ (found);
}

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Record<string, string>} [attributes]
 * @param {(Node | string | null)[]} children
 * @returns {HTMLElementTagNameMap[Tag]}
 */
export function make(tag, attributes = {}, ...children) {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...children.filter((child) => child !== null));
  return element;
}

/** @type {(text: string, action: () => unknown, attributes?: Record<string, string>) => HTMLButtonElement} */
export const button = (text, action, attributes = {}) =>
  Object.assign(make("button", { type: "button", ...attributes }, text), { onclick: action });

/** @type {(text: string, tone?: string) => HTMLElement} */
export const badge = (text, tone = "") => make("span", { class: `badge ${tone}` }, text);

/** @type {(verdict: string) => HTMLElement} */
export const verdictBadge = (verdict) =>
  badge(verdict, { pass: "", skipped: "", running: "", fail: "alarm" }[verdict] ?? "doubt");

/** @type {(label: string) => HTMLInputElement} */
export const numberInput = (label) => make("input", { type: "number", step: "any", required: "", "aria-label": label });

/**
 * @param {HTMLFormElement} form
 * @param {() => unknown} action
 */
export function onSubmit(form, action) {
  form.onsubmit = (event) => {
    event.preventDefault();
    action();
  };
  return form;
}

/**
 * Leaves equal text alone, so that it can be selected and is not announced again.
 * @param {Element} element
 * @param {string} text
 */
export function setText(element, text) {
  if (element.textContent !== text) element.textContent = text;
}

/**
 * Shows `text`, or hides the element if there is none.
 * @param {HTMLElement} element
 * @param {string | null} text
 */
export function showText(element, text) {
  element.hidden = !text;
  setText(element, text ?? "");
}

/**
 * Keeps the children of `parent` in step with a list. The element of an unchanged item stays, and so does its focus.
 * @template Item
 * @param {HTMLElement} parent
 * @param {(item: Item) => HTMLElement} draw
 * @returns {(items: Item[]) => void}
 */
export function list(parent, draw) {
  /** @type {Map<string, HTMLElement>} */
  let drawn = new Map();
  return (items) => {
    /** @type {typeof drawn} */
    const wanted = new Map();
    for (const item of items) {
      let key = JSON.stringify(item);
      while (wanted.has(key)) key += "+";
      wanted.set(key, drawn.get(key) ?? draw(item));
    }
    for (const [key, element] of drawn) if (!wanted.has(key)) element.remove();
    let next = parent.firstElementChild;
    for (const element of wanted.values()) {
      if (element === next) next = element.nextElementSibling;
      else parent.insertBefore(element, next);
    }
    drawn = wanted;
  };
}
