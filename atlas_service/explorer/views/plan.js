// The Plan view: an estimate as the user types, the trade curve, and the refined plan on request.

import { button, card, el, figures, fill, layout, warnings } from "../lib/dom.js";
import { createForm } from "../lib/form.js";
import { duration, quantity } from "../lib/format.js";
import { createOutput } from "../lib/output.js";
import { shareButtons } from "../lib/share.js";
import { GROUPS, PRESETS } from "./plan-inputs.js";
import { createRefinement } from "./plan-refined.js";
import { createTrade } from "./plan-trade.js";

const PURPOSE =
  "Move a spacecraft along its circular orbit with low thrust, and see what it costs.";

const summary = (estimate, form) => [
  figures([
    ["ΔV", quantity(estimate.delta_v_m_s, "m/s")],
    ["Time of flight", duration(estimate.time_of_flight_s)],
    ["Propellant", quantity(estimate.propellant_kg, "kg")],
    ["Peak drift", quantity(estimate.peak_drift_deg_day, "°/day")],
  ]),
  warnings(form.labelled(estimate.warnings)),
];

export function mount(root) {
  const form = createForm("plan", GROUPS, update);
  const output = createOutput(form);
  const trade = createTrade(form, (days) => form.set({ limit: "deadline", time_of_flight_days: days }));
  const refinement = createRefinement(form);
  const request = () => ({ path: "v1/rephasing/estimate", body: form.body() });

  const numbers = el("div", { class: "stack", id: "estimate", "aria-live": "polite" });
  const refine = el(
    "div",
    { class: "buttons" },
    button("Refine", () => refinement.start({ reveal: true }), { class: "primary" }),
    el("span", { class: "hint" }, "Solves the nonlinear dynamics, for burns and files."),
  );
  output.element.append(card("Estimate", numbers, refine));

  const presets = Object.entries(PRESETS).map(([name, all]) => button(name, () => form.set(all)));
  const inputs = [
    el("div", { class: "buttons presets", role: "group", "aria-label": "Presets" }, presets),
    form.element,
    shareButtons(() => refinement.request() ?? request()),
  ];
  root.append(...layout(PURPOSE, inputs, [output.element, trade.element, refinement.element]));

  function update() {
    refinement.dropIfOutdated();
    trade.update(form.body());
    output.load(request(), (estimate) => {
      fill(numbers, summary(estimate, form));
      trade.mark(estimate);
    });
  }

  refinement.resume();
  update();
}
