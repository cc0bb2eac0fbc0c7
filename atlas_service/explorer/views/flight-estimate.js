// The atlas's instant estimate of a flight, where the flight is a move along one circular orbit.

import { card, el, figures, fill } from "../lib/dom.js";
import { DAY_S, duration, quantity } from "../lib/format.js";
import { createOutput } from "../lib/output.js";

const GEO_RADIUS_KM = 42164.17;
const CAVEAT =
  "The phase change alone, about a point mass. The flight plan adds the node, drag, shadows and " +
  "your limits on the burns, which can cost several times as much.";
const NONE =
  "No instant estimate: it needs a move along one circular orbit, from an orbit, a longitude, " +
  "a TLE or an OMM. The flight plan does not.";
const SHARED_FIELDS = /^(spacecraft|time_of_flight_days|delta_v_budget_m_s)/;

/** The angle that the planner flies for `degrees`: the short way, unless `direction` says. */
function wayRound(degrees, direction) {
  const short = degrees - 360 * Math.round(degrees / 360);
  if (direction === "ahead" && short < 0) return short + 360;
  return direction === "behind" && short > 0 ? short - 360 : short;
}

const instant = (date) => Date.parse(/T[^Z+-]*$/i.test(date) ? `${date}Z` : date);

/** The request that estimates the flight `body`, or undefined if there is none. */
function estimateRequest({ source, goal }, body, file) {
  const { start, target, arrive_by, delta_v_budget_m_s } = body;
  const { mass_kg, thrust_n, isp_s } = body.spacecraft ?? {};
  if (target.free.includes("phase")) return;
  let { time_of_flight_days } = body;
  if (arrive_by !== undefined) {
    const own = (each) => String(each.catalog_number ?? each.name) === start.satellite;
    const epoch = (start.orbit ?? start).epoch ?? file?.catalog?.satellites.find(own)?.element_epoch;
    time_of_flight_days = (instant(arrive_by) - instant(epoch)) / (1000 * DAY_S);
    if (!(time_of_flight_days > 0)) return;
  }
  const shared = { spacecraft: { mass_kg, thrust_n, isp_s }, time_of_flight_days, delta_v_budget_m_s };
  const { direction, offset_deg = 0 } = target;

  if (source === "file" && file.catalog && ["longitude", "satellite", "offset"].includes(goal)) {
    const move = { to_satellite: target.satellite, to_longitude_deg: target.longitude_deg };
    const way = { offset_deg, direction: direction ?? "short" };
    return { path: "v1/elements/move", body: { ...shared, ...start, ...move, ...way } };
  }
  const isRelocation = source === "longitude" && goal === "longitude";
  if (!isRelocation && !(goal === "offset" && ["longitude", "orbit"].includes(source))) return;
  const angle = isRelocation ? target.longitude_deg - start.longitude_deg : offset_deg;
  const orbit = start.orbit ? { altitude_km: start.orbit.altitude_km } : { radius_km: GEO_RADIUS_KM };
  const phase_deg = wayRound(angle, direction);
  return { path: "v1/rephasing/estimate", body: { ...shared, orbit, phase_deg } };
}

/** Only the refusals that the flight would share go to `form`. */
export function createEstimate(form) {
  const output = createOutput({
    showProblem(problem, source) {
      const isShared = problem?.errors.some(({ field }) => SHARED_FIELDS.test(field));
      const words = form.showProblem(isShared ? problem : null, source);
      return problem && !isShared ? NONE : words;
    },
  });
  const numbers = el("div");
  output.element.id = "estimate";
  output.element.append(card("Instant estimate", numbers, el("p", { class: "hint" }, CAVEAT)));
  output.clear();

  function update(values, body, file) {
    const request = estimateRequest(values, body, file);
    if (!request) return output.clear(NONE);
    output.load(request, (answer) => {
      const { delta_v_m_s, time_of_flight_s, propellant_kg } = answer.estimate ?? answer;
      const pairs = [
        ["Ideal ΔV", quantity(delta_v_m_s, "m/s")],
        ["Ideal time", duration(time_of_flight_s)],
        ["Ideal propellant", quantity(propellant_kg, "kg")],
        ["Phase change", quantity(request.body.phase_deg ?? answer.phase_deg, "°")],
      ];
      fill(numbers, figures(pairs));
    });
  }

  return { element: output.element, update, clear: output.clear };
}
