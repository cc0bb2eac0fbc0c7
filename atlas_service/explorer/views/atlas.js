// The paper's maps, live. The window on show is held by a form, so a zoom is only a way to fill
// that form in: it can be typed and shared, and each window gets a slice of its own.

import { call } from "../lib/api.js";
import { button, el, figures, fill } from "../lib/dom.js";
import { createForm } from "../lib/form.js";
import { number, quantity } from "../lib/format.js";
import { createOutput } from "../lib/output.js";
import { shareButtons } from "../lib/share.js";
import { CURVES, MAPS } from "./atlas-charts.js";
import { planRequest } from "./plan-inputs.js";

const ZOOM_DIGITS = 7;
const PURPOSE = "Every optimal move, in scaled variables. Drag across a plot to zoom in, double-click to go back, and hover for values.";

const ends = (name, [min, max]) => ({ [`${name}_min`]: min, [`${name}_max`]: max });
const eachRange = (names, range) => Object.assign({}, ...names.map((name) => ends(name, range(name))));

function rangeFields([name, { label, unit }]) {
  const field = (end, word) => ({ path: `${name}_${end}`, label: `${label} ${word}`, unit, placeholder: "auto" });
  return [field("min", "from"), field("max", "to")];
}

/** The range to which a Plotly `change` moved an axis, within `valid`; null if it did not. */
function zoomedRange(change, axis, isLog, valid) {
  const range = [0, 1].map((end) => change[`${axis}.range[${end}]`]);
  if (range.includes(undefined)) return null;
  const rounded = range.map((end) => Number((isLog ? 10 ** end : end).toPrecision(ZOOM_DIGITS)));
  const [min, max] = rounded.map((end) => Math.min(Math.max(end, valid.min), valid.max));
  return min < max ? [min, max] : null;
}

function planSummary(plan, { variables }, query) {
  if (!plan) return el("p", { class: "hint" }, "The Plan view holds no move that can be marked.");
  const names = Object.keys(variables);
  const inView = names.every((name) => plan[name] >= query[`${name}_min`] && plan[name] <= query[`${name}_max`]);
  const figure = ([name, { label, unit }]) => [`Your plan's ${label}`, unit ? quantity(plan[name], unit) : number(plan[name])];
  return [figures(Object.entries(variables).map(figure)), !inView && el("p", { class: "hint" }, "Your plan is outside this window.")];
}

/** The inputs and the results of one family of charts. */
function createSection(family, plan, ranges) {
  const { view, legend, variables, spacings } = family;
  const names = Object.keys(variables);
  const planSpacing = plan && family.needsLog?.(plan) ? "log" : spacings[0][0];
  const spacing = { path: "spacing", label: `Scale of ${variables[names[0]].label}`, options: spacings, value: planSpacing, type: "text", wide: true };
  const form = createForm(view, [{ legend, fields: [...Object.entries(variables).flatMap(rangeFields), spacing] }], update);
  const output = createOutput(form);
  const summary = el("div", { class: "stack" });

  const paper = (name) => variables[name].paper;
  const whole = (name) => [ranges[name].min, ranges[name].max];
  function automatic(name) {
    const [min, max] = plan ? variables[name].around(plan[name]) : paper(name);
    return [Math.max(min, ranges[name].min), Math.min(max, ranges[name].max)];
  }
  const show = (range, spacing = spacings[0][0]) => form.set({ ...eachRange(names, range), spacing });
  const reset = () => show(() => ["", ""], planSpacing);
  const request = () => ({ path: family.path, query: { ...eachRange(names, automatic), ...form.body(), ...family.points } });

  function zoom(change) {
    if (change["xaxis.autorange"] || change["xaxis.range"]) return reset();
    const isLog = [form.values().spacing === "log", false];
    const zoomed = names.map((name, index) => [name, zoomedRange(change, ["xaxis", "yaxis"][index], isLog[index], ranges[name])]);
    const changes = zoomed.filter(([, range]) => range).map(([name, range]) => ends(name, range));
    if (changes.length) form.set(Object.assign({}, ...changes));
  }

  const charts = family.create({ plotly_relayout: zoom, plotly_doubleclick: reset });
  output.element.append(...charts.elements);

  function update() {
    const { path, query } = request();
    fill(summary, planSummary(plan, family, query));
    output.load({ path, query }, (slice) => charts.draw(slice, query.spacing, plan));
  }

  const windows = el(
    "div",
    { class: "buttons" },
    plan && button("Your plan", reset),
    button("The paper", () => show(paper)),
    button("Everything", () => show(whole, "log")),
  );
  const inputs = [form.element, windows, summary, el("p", { class: "hint" }, family.explanation), shareButtons(request)];
  const elements = [el("div", { class: "inputs card", id: view }, inputs), el("div", { class: "results" }, output.element)];
  return { elements, update };
}

export async function mount(root) {
  const output = createOutput();
  root.append(el("p", { class: "purpose" }, PURPOSE), output.element);
  // The Plan view explains its own refusals. Here a refused or empty plan is just not marked.
  const estimate = await call(planRequest()).catch(() => null);
  const plan = estimate?.scaled.costates ? estimate.scaled : null;
  output.load({ path: "v1/atlas" }, ({ ranges }) => {
    const sections = [MAPS, CURVES].map((family) => createSection(family, plan, ranges));
    output.element.replaceWith(...sections.flatMap(({ elements }) => elements));
    for (const { update } of sections) update();
  });
}
