// Reads a bench's SVG as a drawing and nothing more. The server has refused the worst already; this does not rely on it.

const SVG = "http://www.w3.org/2000/svg";
const DRAWING = new Set(
  `svg g defs symbol use style title desc path rect circle ellipse line polyline polygon text tspan textPath image
   marker pattern clipPath mask linearGradient radialGradient stop filter`.split(/\s+/),
);
const INWARD_LINK = /^(#|data:image\/(png|jpeg|gif|webp)[;,])/;
const OUTWARD_STYLE = /@import|image-set|\\|url\(\s*(?!["']?#)/i;

/** @param {Element} element */
function strip(element) {
  for (const attribute of [...element.attributes]) {
    const { localName, value } = attribute;
    const leadsOut = localName === "href" ? !INWARD_LINK.test(value) : OUTWARD_STYLE.test(value);
    if (leadsOut || /^on/i.test(localName)) element.removeAttributeNode(attribute);
  }
  for (const child of [...element.children]) {
    const draws = child.namespaceURI === SVG && (DRAWING.has(child.localName) || /^fe[A-Z]/.test(child.localName));
    if (!draws || (child.localName === "style" && OUTWARD_STYLE.test(child.textContent ?? ""))) child.remove();
    else strip(child);
  }
}

/**
 * @param {string} text
 * @returns {SVGSVGElement} With no script, handler, embedded page or link to elsewhere, and scaled by its `viewBox`.
 */
export function parseDrawing(text) {
  const parsed = new DOMParser().parseFromString(text, "image/svg+xml");
  const root = parsed.firstElementChild;
  if (!(root instanceof SVGSVGElement) || parsed.querySelector("parsererror")) throw new Error("it is not valid SVG");
  strip(root);
  const [width, height] = ["width", "height"].map((name) => parseFloat(root.getAttribute(name) ?? ""));
  if (!root.hasAttribute("viewBox") && width && height) root.setAttribute("viewBox", `0 0 ${width} ${height}`);
  return root;
}
