// The estimate of the flight in the form, and its curve of ΔV against time.

import { card, el, figures, fill, warnings } from "../lib/dom.js";
import { DAY_S, duration, quantity, timeUnit } from "../lib/format.js";
import { createOutput } from "../lib/output.js";
import { createPlot } from "../lib/plot.js";

const [LONGEST_PLAN_S, LONGEST_ESTIMATE_S] = [366 * DAY_S, 3660 * DAY_S];
const SPARE_TIME = 1.03; // this near the least time, a plan and an estimate may disagree
const TIMING_LIMITS = ["min_burn_s", "max_burn_s", "min_coast_s", "max_duty"];
const [POINTS, SPAN] = [24, 3]; // of the curve, which ends at SPAN times the flight's own time
const CAVEAT = "With free steering, under the real forces. The plan's burns cost a little more.";
const UNSURE = "That figure is an estimate: plan the flight for one that is sure to work.";

/**
 * The refusal with only a remedy that a plan will accept. The estimate takes limits on the timing
 * of burns as shares of the time, and leaves what burns add out of a budget, so it has none then.
 */
function withSureRemedy({ min_time_of_flight_s, min_delta_v_m_s, ...problem }, { constraints }) {
  const time_s = SPARE_TIME * min_time_of_flight_s;
  if (time_s < 0.99 * LONGEST_PLAN_S && !TIMING_LIMITS.some((name) => name in constraints))
    return { ...problem, min_time_of_flight_s: time_s };
  return { ...problem, isUnsure: Boolean(min_time_of_flight_s || min_delta_v_m_s) };
}

/** The request for the curve of the flight `body`, to well past `time_s` if that is known. */
function tradeRequest({ start, target, spacecraft, forces, constraints }, time_s) {
  const longest_s = time_s < LONGEST_PLAN_S ? LONGEST_PLAN_S : LONGEST_ESTIMATE_S;
  const max_time_of_flight_s = time_s && Math.min(Math.ceil(SPAN * time_s), longest_s);
  const flight = { start, target, spacecraft, forces, constraints };
  return { path: "v1/flight/trade", body: { ...flight, max_time_of_flight_s, points: POINTS } };
}

function createCurve(form) {
  const output = createOutput({ showProblem: (problem) => problem && form.worded(problem) });
  const [chart, notes] = [createPlot("ΔV against time"), el("div", { class: "stack" })];
  output.element.id = "flight-trade";
  output.element.append(chart.element, notes);

  function draw(trade, estimate) {
    const unit = timeUnit([...trade.node_free, ...trade.points].at(-1).time_of_flight_s);
    const series = (name, points, style) => ({
      name,
      x: points.map((point) => point.time_of_flight_s / unit.seconds),
      y: points.map((point) => point.delta_v_m_s),
      hovertemplate: `%{y:.4~r} m/s in %{x:.4~r} ${unit.name}<extra></extra>`,
      mode: "lines",
      ...style,
    });
    const dot = { mode: "markers", marker: { color: "--second", size: 12 } };
    const all = [
      series("As asked", trade.points, { line: { color: "--accent", width: 2.5 } }),
      series("Node free", trade.node_free, { line: { color: "--third", dash: "dash", width: 1.5 } }),
      series("Point mass", trade.ideal, { line: { color: "--muted", dash: "dot", width: 1.5 } }),
      series("This flight", estimate ? [estimate] : [], dot),
    ];
    chart.draw(
      all.filter(({ x }) => x.length),
      {
        x: { title: `Time of flight (${unit.name})`, rangemode: "tozero" },
        y: { title: "ΔV (m/s)", rangemode: "tozero" },
        hoverdistance: 40,
      },
    );
  }

  /** Marks `estimate`, if there is one. It has already given the trade's other warnings. */
  function update(body, time_s, estimate) {
    output.load(tradeRequest(body, time_s), (trade) => {
      const own = trade.warnings.filter(({ code }) => code === "points_left_out");
      fill(notes, warnings(form.labelled(own)));
      draw(trade, estimate);
    });
  }

  return { ...output, update };
}

/** `refusals.showProblem` shows a refusal, or takes it away, as a form's does. */
export function createEstimate(form, refusals) {
  const curve = createCurve(form);
  const output = createOutput({ showProblem });
  const [numbers, notes] = [el("div"), el("div", { class: "stack" })];
  output.element.id = "estimate";
  output.element.append(card("Estimate", numbers, el("p", { class: "hint" }, CAVEAT)), notes);
  let asked;

  /** The curve stays up when only the limit is refused, to show what would do. */
  function showProblem(problem, source) {
    if (!problem) return refusals.showProblem(null, source);
    const { min_time_of_flight_s, min_delta_v_m_s, min_drift_deg_day } = problem;
    if (min_time_of_flight_s || min_delta_v_m_s || min_drift_deg_day) curve.update(asked, min_time_of_flight_s);
    else curve.clear();
    const offered = withSureRemedy(problem, asked);
    const words = refusals.showProblem(offered, source);
    return offered.isUnsure ? `${words} ${UNSURE}` : words;
  }

  function show(estimate) {
    const { delta_v_m_s, time_of_flight_s, propellant_kg, peak_drift_deg_day } = estimate;
    const altitudes_km = [estimate.lowest_altitude_km, estimate.highest_altitude_km];
    const pairs = [
      ["Estimated ΔV", quantity(delta_v_m_s, "m/s")],
      ["Estimated time", duration(time_of_flight_s)],
      ["Estimated propellant", quantity(propellant_kg, "kg")],
      ["Altitudes (km)", altitudes_km.map((each) => each.toFixed(0)).join("–")],
      ["Peak drift", quantity(peak_drift_deg_day, "°/day")],
    ];
    fill(numbers, figures(pairs));
    fill(notes, warnings(form.labelled(estimate.warnings)));
    curve.update(asked, time_of_flight_s, estimate);
  }

  function update({ samples, ...body }) {
    if (JSON.stringify(body) === JSON.stringify(asked) && output.element.dataset.state !== "failed") return;
    asked = body;
    curve.expire();
    output.load({ path: "v1/flight/estimate", body }, show);
  }

  /** Takes away a refusal, once the planner has answered for itself. */
  function giveWay() {
    if (output.element.dataset.state !== "failed") return;
    asked = undefined;
    output.clear();
  }

  function clear() {
    asked = undefined;
    output.clear();
    curve.clear();
  }

  clear();
  return { element: output.element, curve: curve.element, update, giveWay, clear };
}
