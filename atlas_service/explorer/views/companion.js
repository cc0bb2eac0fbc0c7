// What the three companion problems share: a form, and an answer of figures, warnings and plots.

import { card, el, figures, fill, layout, table, warnings } from "../lib/dom.js";
import { createForm } from "../lib/form.js";
import { createOutput } from "../lib/output.js";
import { shareButtons } from "../lib/share.js";
import { GROUPS, SPACECRAFT } from "./plan-inputs.js";

/** The plan's menu of central bodies. */
export const BODY = GROUPS.flatMap(({ fields }) => fields).find(({ path }) => path === "orbit.body");

/** The plan's spacecraft, with other defaults. */
export function spacecraft(defaults) {
  const withDefault = (field) => ({ ...field, value: defaults[field.path.split(".")[1]] });
  return { ...SPACECRAFT, fields: SPACECRAFT.fields.map(withDefault) };
}

export const line = (name, x, y, color, rest = {}) => ({ name, x, y, mode: "lines", line: { color }, ...rest });

export const markers = (name, x, y, color, symbol = "circle") => ({
  name,
  x,
  y,
  mode: "markers",
  marker: { color, symbol, size: 11, line: { color: "--surface", width: 1.5 } },
  cliponaxis: false,
});

/**
 * Mounts a problem. `request(form)` gives the request. `draw(answer)` draws the `plots`.
 * `summarise(answer)` gives a `heading` and its `figures`, a `note` on them if need be, and the
 * `title`, `headings` and `rows` of a table.
 */
export function mountProblem(root, { view, purpose, groups, request, plots, draw, summarise }) {
  const form = createForm(view, groups, update);
  const output = createOutput(form);
  const [summary, details] = [el("div"), el("div")];
  output.element.append(summary, el("div", { class: "pair" }, plots.map(({ element }) => element)), details);
  root.append(...layout(purpose, [form.element, shareButtons(() => request(form))], [output.element]));

  function update() {
    output.load(request(form), (answer) => {
      const { heading, figures: pairs, note, title, headings, rows } = summarise(answer);
      fill(summary, card(heading, figures(pairs), note && el("p", { class: "hint" }, note), warnings(form.labelled(answer.warnings))));
      fill(details, rows.length > 0 && card(title, table(title, headings, rows)));
      draw(answer);
    });
  }
  update();
}
