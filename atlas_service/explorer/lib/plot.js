// Plotly, in the page's colours.

import { el } from "./dom.js";

const CONFIG = {
  displaylogo: false,
  showTips: false,
  // Listed, so that no button which sends the data elsewhere can appear.
  modeBarButtons: [["zoom2d", "pan2d", "resetScale2d", "toImage"]],
};
const plots = new Map(); // each plot's element, and the function that draws it again

/** Plotly reads tags and entities in every label. This makes `text` show as it is. */
export const plain = (text) =>
  String(text).replace(/[&<>%]/g, (character) => `&#${character.charCodeAt(0)};`);

/** A colour of the theme: text, muted, line, surface, accent, second, third or fourth. */
export const colour = (name) =>
  getComputedStyle(document.documentElement).getPropertyValue(`--${name}`).trim();

/** Replaces each "--name" under a key that ends in "color" by that colour of the theme. */
function themed(value, key = "") {
  if (typeof value === "string")
    return /color$/.test(key) && value.startsWith("--") ? colour(value.slice(2)) : value;
  if (Array.isArray(value)) return value.map((item) => themed(item, key));
  if (value?.constructor !== Object) return value;
  return Object.fromEntries(
    Object.entries(value).map(([name, item]) => [name, themed(item, name)]),
  );
}

function axis(description) {
  const { title, ...rest } = typeof description === "string" ? { title: description } : description;
  const lines = { gridcolor: "--line", linecolor: "--line", zerolinecolor: "--line" };
  const numbers = { exponentformat: "e", minexponent: 5 };
  return { title: { text: title, standoff: 8 }, automargin: true, ...lines, ...numbers, ...rest };
}

const fullLayout = ({ x = {}, y = {}, ...rest }) => ({
  font: { family: getComputedStyle(document.body).fontFamily, size: 12, color: "--muted" },
  colorway: ["accent", "second", "third", "fourth"].map(colour),
  paper_bgcolor: "--surface",
  plot_bgcolor: "--surface",
  margin: { l: 56, r: 12, t: 28, b: 44 },
  legend: { orientation: "h", x: 0, y: 1, yanchor: "bottom" },
  hovermode: "closest",
  hoverlabel: { bgcolor: "--surface", bordercolor: "--muted", font: { color: "--text" } },
  modebar: { bgcolor: "--surface", color: "--muted", activecolor: "--accent" },
  // On a touch screen a drag must scroll the page.
  dragmode: matchMedia("(pointer: coarse)").matches ? false : "zoom",
  xaxis: axis(x),
  yaxis: axis(y),
  ...rest,
});

const resizes = new ResizeObserver((entries) => {
  for (const { target, contentRect } of entries) {
    if (contentRect.width && target.layout?.width !== target.clientWidth) plots.get(target)?.();
  }
});

/**
 * A titled plot. `draw(traces, layout)` takes Plotly's traces and layout, where `x` and `y` are an
 * axis's title or { title, …Plotly's axis }, and a colour may be "--accent" and so on. `events`
 * holds Plotly's listeners, such as `plotly_click`. `size` is "short" or "tall".
 */
export function createPlot(title, { hint, size = "", events = {} } = {}) {
  const area = el("div", { class: `plot ${size}`, role: "group", "aria-label": title });
  const caption = el(
    "figcaption",
    {},
    el("h2", {}, title),
    hint && el("p", { class: "hint" }, hint),
  );

  function draw(traces, layout = {}) {
    const paint = () => {
      if (!area.clientWidth) return; // hidden: it is drawn when it gets a size
      const first = !area.on;
      const box = { width: area.clientWidth, height: area.clientHeight };
      const done = Plotly.react(
        area,
        themed(traces),
        themed({ ...fullLayout(layout), ...box }),
        CONFIG,
      );
      if (first) for (const [name, listener] of Object.entries(events)) area.on(name, listener);
      return done;
    };
    plots.set(area, paint);
    resizes.observe(area);
    return paint();
  }

  return { element: el("figure", { class: "card" }, caption, area), area, draw };
}

/** Frees the plots inside `parent`, before it is emptied. */
export function releasePlots(parent) {
  for (const area of [...plots.keys()].filter((each) => parent.contains(each))) {
    resizes.unobserve(area);
    plots.delete(area);
    Plotly.purge(area);
  }
}

matchMedia("(prefers-color-scheme: dark)").addEventListener("change", () => {
  for (const paint of plots.values()) paint();
});
