// The colours of a map, and the key to them. Plotly's own colour bar sets style attributes, which
// the page's content security policy forbids.

import { el, fill } from "../lib/dom.js";
import { number } from "../lib/format.js";

const VIRIDIS = ["#440154", "#472d7b", "#3b528b", "#2c728e", "#21918c", "#28ae80", "#5ec962", "#addc30", "#fde725"];
const MOST_LABELLED_COUNTS = 10;

const sorted = (rows) => Float64Array.from(rows.flat().filter(Number.isFinite)).sort();

/** Even colours over the values of `rows`, but for a share of `outliers` at each end. */
export function smooth(rows, outliers = 0) {
  const values = sorted(rows);
  const [zmin, zmax] = [outliers, 1 - outliers].map((share) => values[Math.round(share * (values.length - 1))]);
  const [below, above] = outliers ? ["≤ ", "≥ "] : ["", ""];
  const labels = [below + number(zmin, 3), number((zmin + zmax) / 2, 3), above + number(zmax, 3)];
  const colorscale = VIRIDIS.map((colour, index) => [index / (VIRIDIS.length - 1), colour]);
  return { scale: { zmin, zmax, colorscale }, labels: values.length ? labels : [] };
}

/** One flat colour for each whole number. */
export function stepped(rows) {
  const values = sorted(rows);
  const [least, most] = [values[0] ?? 1, values.at(-1) ?? 1];
  const count = most - least + 1;
  const steps = Array.from({ length: count }, (_, step) => step);
  const shade = (step) => `hsl(${220 - (50 * step) / count}, 50%, ${28 + (70 * step) / count}%)`;
  const colorscale = steps.flatMap((step) => [[step / count, shade(step)], [(step + 1) / count, shade(step)]]);
  const label = (step) => (step % Math.ceil(count / MOST_LABELLED_COUNTS) ? "" : String(least + step));
  return { scale: { zmin: least - 0.5, zmax: most + 0.5, colorscale }, labels: values.length ? steps.map(label) : [], isStepped: true };
}

/** A key, whose `show` takes what `smooth` or `stepped` gives. */
export function createKey() {
  const [bar, ticks] = [el("div"), el("div", { class: "hint" })];
  const element = el("div", { role: "img" }, bar, ticks);
  bar.style.cssText = "height: 0.6rem; border-radius: 3px";
  ticks.style.display = "flex";

  function show({ scale, labels, isStepped }) {
    const stops = scale.colorscale.map(([share, colour]) => `${colour} ${100 * share}%`);
    bar.style.background = `linear-gradient(to right, ${stops})`;
    ticks.style.justifyContent = isStepped ? "space-around" : "space-between";
    fill(ticks, labels.map((label) => el("span", {}, label)));
    element.ariaLabel = `Colours for ${labels.filter(Boolean).join(", ")}`;
    element.hidden = labels.length === 0;
  }
  return { element, show };
}
