// A flight plan's figures, its plots and its files.

import { pastWarnings } from "../lib/clock.js";
import { button, card, el, figures, fill, save, warnings } from "../lib/dom.js";
import { createForm } from "../lib/form.js";
import { duration, eastOrWest, quantity } from "../lib/format.js";
import { createOutput } from "../lib/output.js";
import { releasePlots } from "../lib/plot.js";
import { worded } from "../lib/refusals.js";
import { showCharts, utcText } from "./flight-charts.js";
import { fieldsOfPlan, GROUPS } from "./flight-inputs.js";

const FORMATS = ["csv", "opm", "oem", "ocm"];
const FRAMES = ["EME2000", "GCRF", "ICRF", "ITRF", "MOD", "TEME", "TOD"].map((name) => [name, name]);
const OEM_VERSIONS = [
  ["3.0", "3.0"],
  ["2.0", "2.0"],
  ["1.0", "1.0 (GMAT)"],
];
const FILES_HINT =
  "CSV is the burn table, OPM the start and the burns, OEM the path, and OCM both. JSON is the " +
  "plan itself, for a replan.";
const FILE_GROUPS = [
  {
    legend: "In the files",
    fields: [
      { path: "frame", label: "Frame", type: "text", options: FRAMES },
      { path: "oem_version", label: "OEM version", type: "text", options: OEM_VERSIONS },
      { path: "object_name", label: "Object name", type: "text", placeholder: "the satellite's" },
    ],
  },
];

const IF_LATE = "Start later, or bar the time until you can command under No-burn windows.";

function distance(miss) {
  if (!miss) return "Re-entry";
  const { position_km } = miss;
  return position_km < 1 ? `${(1000 * position_km).toFixed(1)} m` : quantity(position_km, "km", 3);
}

/** How far round its orbit the flight goes. */
function reach({ longitude_range_deg, phase_range_deg }) {
  const span = (range, text) => range.map(text).join(" to ");
  if (longitude_range_deg) return ["Mean longitude", span(longitude_range_deg, (x) => eastOrWest(x, 2))];
  return phase_range_deg && ["Phase from the slot", span(phase_range_deg, (x) => `${+x.toFixed(2)}°`)];
}

function summary(plan, onFreeNode) {
  const { delta_v_m_s, steered_delta_v_m_s, node_free_delta_v_m_s } = plan;
  const headline = figures([
    ["ΔV", quantity(delta_v_m_s, "m/s")],
    ["Time of flight", duration(plan.time_of_flight_s)],
    ["Propellant", quantity(plan.propellant_kg, "kg")],
    ["Burns", plan.burns.length],
    ["Miss", distance(plan.miss)],
  ]);
  const excess = ((delta_v_m_s / steered_delta_v_m_s - 1) * 100).toFixed(1);
  const hasDrag = plan.spacecraft.drag_area_m2 || plan.target.drag_area_m2;
  const details = figures(
    [
      ["Arrival (UTC)", utcText(plan.arrival_utc)],
      ["ΔV with free steering", quantity(steered_delta_v_m_s, "m/s")],
      steered_delta_v_m_s > 0 && ["Cost over free steering", `${excess}%`],
      node_free_delta_v_m_s !== null && ["ΔV with the node free", quantity(node_free_delta_v_m_s, "m/s")],
      ["Lowest perigee", quantity(plan.lowest_altitude_km, "km")],
      reach(plan),
      ["Miss a day later", distance(plan.miss_a_day_later)],
      ["Miss in velocity", quantity(plan.miss.velocity_m_s, "m/s", 2)],
      ["Miss with 1% less thrust", distance(plan.miss_with_less_thrust)],
      hasDrag && ["Miss with 10% more drag", distance(plan.miss_with_more_drag)],
    ].filter(Boolean),
  );
  details.classList.add("minor");
  const notes = [
    ...pastWarnings(plan.initial_state.epoch, [plan], IF_LATE),
    ...plan.warnings.map((each) => ({ message: worded(each, GROUPS, fieldsOfPlan(plan)) })),
  ];
  const remedy = button("Plan with the node free", onFreeNode, { class: "remedy" });
  return [headline, details, warnings(notes), node_free_delta_v_m_s !== null && el("div", {}, remedy)];
}

/** `show(plan, { name, object_id })` fills `elements`, which must be on the page. */
export function createResults(onFreeNode) {
  const [numbers, charts, saved] = [0, 1, 2].map(() => el("div", { class: "stack" }));
  const title = el("h2");
  const form = createForm("flight-files", FILE_GROUPS, () => output.clear());
  const output = createOutput(form);
  let shown;
  form.element.classList.add("inline");
  output.element.append(saved);

  function download(format) {
    form.settle();
    const body = { ...shown, ...form.body() };
    const request = { path: "v1/flight/export", query: { format }, body, download: true };
    output.load(request, ({ name, blob }) => {
      save(name, blob);
      fill(saved, el("p", { class: "hint" }, `Saved ${name}.`));
    });
  }

  function show(plan, { name, object_id } = {}) {
    shown = { plan: { ...plan, trajectory: null, history: null }, object_name: name, object_id };
    output.clear();
    fill(title, name ? `Flight plan of ${name}` : "Flight plan");
    fill(numbers, summary(plan, onFreeNode));
    releasePlots(charts);
    showCharts(charts, plan);
  }

  const json = () => new Blob([JSON.stringify(shown.plan)], { type: "application/json" });
  const buttons = el(
    "div",
    { class: "buttons" },
    FORMATS.map((format) => button(format.toUpperCase(), () => download(format))),
    button("JSON", () => save("flight-plan.json", json())),
    el("span", { class: "hint" }, FILES_HINT),
  );
  const elements = [
    el("section", { class: "card" }, title, numbers),
    charts,
    card("Download", form.element, buttons, output.element),
  ];
  return { elements, show };
}
