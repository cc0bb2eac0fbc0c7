// A flight plan for each satellite of a real plane, and all their files as one archive.

import { pastWarnings } from "../lib/clock.js";
import { button, card, el, figures, fill, save, table, warnings } from "../lib/dom.js";
import { number, quantity } from "../lib/format.js";
import { createOutput } from "../lib/output.js";
import { openFlight } from "./flight.js";

const HINT = "Flies each satellite under the real forces, which takes seconds for each.";
const FROM_FILE_ONLY = "Flight plans start from real orbits: drop in an element-set file.";
const NO_DEADLINE = "Flight plans need a deadline: fill in Deadline.";
const IF_LATE = "Start from newer element sets.";

// Kept while other views are shown, so that a return from one flight does not plan them all again.
let finished = null; // the newest plan, and as `key` the request that it answers

function summary(plan, form) {
  const flown = plan.members.filter((member) => member.plan);
  const notes = plan.members.flatMap(({ name, error, plan }) =>
    form.labelled(error ? [error] : (plan?.warnings ?? []), name),
  );
  const past = pastWarnings(plan.start_utc, flown.map((member) => member.plan), IF_LATE);
  const row = (member) => [
    member.name,
    member.error ? "failed" : number(member.plan?.delta_v_m_s),
    member.request &&
      button("Open", () => openFlight(member), { "aria-label": `Open the flight of ${member.name}` }),
    member.plan?.burns.length ?? "–",
    number(member.plan?.propellant_kg),
  ];
  const rows = plan.members.filter(({ role }) => role !== "left_out").map(row);
  return [
    figures([
      ["Flown ΔV", quantity(plan.total_delta_v_m_s, "m/s")],
      ["Plans", `${flown.length} of ${rows.length}`],
      ["Closest approach", quantity(plan.approaches[0]?.distance_km, "km")],
    ]),
    warnings([...past, ...form.labelled(plan.warnings), ...notes]),
    table("Flight plans", ["Satellite", "ΔV (m/s)", "Plan", "Burns", "Propellant (kg)"], rows),
  ];
}

/**
 * `update(body)` takes the request of the assignment on show, and `open(id)` shows one satellite's
 * flight. Refusals go to `form`.
 */
export function createFlights(form) {
  const [output, download] = [createOutput(form), createOutput()];
  const results = el("div", { class: "stack whole", id: "flights" });
  const hint = el("span", { class: "hint" });
  const start = button("Plan the flights", () => plan(), { class: "primary" });
  let body, key;

  function plan(then) {
    if (finished?.key === key) {
      output.clear();
      output.element.dataset.state = "ready";
      fill(results, summary(finished.plan, form));
      return then?.(finished.plan);
    }
    output.load({ path: "v1/fleet/plan", body }, (answer) => {
      finished = { key, plan: answer };
      plan(then);
    });
  }

  /** A satellite's slot comes from the whole fleet's plan. Without a flight, that plan says why. */
  function open(id) {
    element.scrollIntoView({ block: "nearest" });
    if (start.disabled) return;
    plan(({ members }) => {
      const member = members.find((each) => (each.catalog_number ?? each.name) === id);
      if (member?.request) openFlight(member);
    });
  }

  function downloadAll() {
    const request = { path: "v1/fleet/export", body: { plan: finished.plan }, download: true };
    download.load(request, ({ name, blob }) => save(name, blob));
  }

  function update(fleet) {
    if (JSON.stringify(fleet) === key) return;
    [body, key] = [fleet, JSON.stringify(fleet)];
    output.clear();
    download.clear();
    const obstacle = !body.elements ? FROM_FILE_ONLY : !body.time_of_flight_days && NO_DEADLINE;
    start.disabled = Boolean(obstacle);
    fill(hint, obstacle || HINT);
    if (finished?.key === key) plan();
  }

  const files = el("span", { class: "hint" }, "A ZIP archive, with each satellite's burns and OPM.");
  const all = el("div", { class: "buttons" }, button("Download all", downloadAll), files);
  output.element.append(results, all, download.element);
  const element = card("Flight plans", el("div", { class: "buttons" }, start, hint), output.element);
  return { element, update, open };
}
