// The refined plan: its cost beside the estimate's, its burns, its path and its files.

import { card, el, fill, table, warnings } from "../lib/dom.js";
import { duration, number, timeUnit } from "../lib/format.js";
import { createOutput } from "../lib/output.js";
import { createPlot } from "../lib/plot.js";
import { readInputs, writeInputs } from "../lib/url.js";
import { createDownloads } from "./plan-downloads.js";

const SAMPLES = 4000;
const DIGITS = 6; // enough to tell the refined values from the estimated ones

function comparison(estimate, plan, unit) {
  const rows = [
    ["ΔV (m/s)", "delta_v_m_s"],
    [`Time of flight (${unit.name})`, "time_of_flight_s", unit.seconds],
    ["Propellant (kg)", "propellant_kg"],
    ["Lowest altitude (km)", "lowest_altitude_km"],
    ["Highest altitude (km)", "highest_altitude_km"],
    ["Peak drift (°/day)", "peak_drift_deg_day"],
    ["J2 node shift (°)", "node_shift_deg"],
    ["ΔV to undo it (m/s)", "node_correction_delta_v_m_s"],
  ].filter(([, key]) => plan[key] !== null);
  const cells = ([label, key, scale = 1]) => [
    label,
    ...[estimate, plan].map((answer) => number(answer[key] / scale, DIGITS)),
  ];
  return table("Estimate and refined plan", ["Quantity", "Estimate", "Refined"], rows.map(cells));
}

function burnTable({ burns }) {
  const headings = ["Burn", "Start", "Duration", "ΔV (m/s)"];
  const rows = burns.map((burn, i) => [
    i + 1,
    duration(burn.start_s),
    duration(burn.duration_s),
    number(burn.delta_v_m_s),
  ]);
  return table("Burns", headings, rows);
}

const timeAxis = (plan, unit) => ({
  title: `Time (${unit.name})`,
  range: [0, plan.time_of_flight_s / unit.seconds],
});

function drawTimeline(chart, plan, unit) {
  const bars = {
    type: "bar",
    orientation: "h",
    base: plan.burns.map((burn) => burn.start_s / unit.seconds),
    x: plan.burns.map((burn) => burn.duration_s / unit.seconds),
    y: plan.burns.map(() => 0),
    // The outline keeps the shortest burns visible.
    marker: { color: "--second", line: { color: "--second", width: 1 } },
    hovertext: plan.burns.map((burn, i) => `Burn ${i + 1}: ${number(burn.delta_v_m_s)} m/s`),
    hoverinfo: "text",
  };
  const margin = { l: 8, r: 8, t: 24, b: 40 };
  chart.draw([bars], { x: timeAxis(plan, unit), y: { visible: false, fixedrange: true }, margin });
}

/** Degrees from prograde towards outward, from −90 to 270 so that retrograde is not on the cut. */
function thrustAngles({ acceleration_radial_m_s2: radial, acceleration_transverse_m_s2: along }) {
  return radial.map((outward, i) => {
    if (outward === 0 && along[i] === 0) return null;
    const angle = (Math.atan2(outward, along[i]) * 180) / Math.PI;
    return angle < -90 ? angle + 360 : angle;
  });
}

function drawAngle(chart, plan, unit) {
  const dots = {
    x: plan.trajectory.time_s.map((time) => time / unit.seconds),
    y: thrustAngles(plan.trajectory),
    mode: "markers",
    marker: { color: "--second", size: 3 },
    hovertemplate: `%{y:.1f}° at %{x:.4~r} ${unit.name}<extra></extra>`,
  };
  const y = { title: "Thrust angle (°)", range: [-95, 275], dtick: 90 };
  chart.draw([dots], { x: timeAxis(plan, unit), y });
}

function drawPath(chart, { trajectory, lowest_radius_km, lowest_altitude_km }) {
  const surface_km = lowest_radius_km - lowest_altitude_km;
  const altitudes = trajectory.radius_km.map((radius) => radius - surface_km);
  const angles = thrustAngles(trajectory);
  const hovertemplate = "%{y:.2f} km at %{x:.4~r}°<extra></extra>";
  const line = { x: trajectory.phase_deg, mode: "lines", hovertemplate };
  const burning = altitudes.map((altitude, i) => (angles[i] === null ? null : altitude));
  chart.draw(
    [
      { ...line, name: "Coast", y: altitudes, line: { width: 1.5 } },
      { ...line, name: "Burn", y: burning, line: { width: 3 } },
    ],
    { x: "Phase (°)", y: { title: "Altitude (km)", tickformat: "~f" } },
  );
}

/** The refinement of the plan in `form`. The URL records that it is shown. */
export function createRefinement(form) {
  const output = createOutput(form);
  const costs = el("div", { class: "stack" });
  const burns = el("div");
  const timeline = createPlot("Burns", { size: "short" });
  const angle = createPlot("Thrust angle", {
    hint: "0° is prograde, 90° outward, 180° retrograde.",
  });
  const path = createPlot("Altitude against phase", {
    hint: "Phase counts from the starting slot.",
  });
  const plots = el("div", { class: "pair" }, angle.element, path.element);
  const downloads = createDownloads(form, () => planWarnings);
  timeline.element.append(burns);
  output.element.id = "refined";
  output.element.append(
    el("div", { class: "pair" }, card("Refined plan", costs), timeline.element),
    plots,
    downloads.element,
  );
  let body = null;
  let planWarnings = [];

  const request = () => body && { path: "v1/rephasing/refine", body };

  function show([estimate, plan]) {
    const unit = timeUnit(plan.time_of_flight_s);
    fill(costs, comparison(estimate, plan, unit), warnings(form.labelled(plan.warnings)));
    planWarnings = plan.warnings;
    fill(burns, burnTable(plan));
    timeline.element.hidden = plots.hidden = plan.burns.length === 0;
    if (plots.hidden) return;
    drawTimeline(timeline, plan, unit);
    drawAngle(angle, plan, unit);
    drawPath(path, plan);
  }

  function start({ reveal = false } = {}) {
    body = form.body();
    downloads.clear();
    writeInputs("show", { refined: "yes" });
    const sampled = { ...request(), body: { ...body, samples: SAMPLES } };
    output.load([{ path: "v1/rephasing/estimate", body }, sampled], (answers) => {
      show(answers);
      if (reveal) output.element.scrollIntoView({ block: "start" });
    });
  }

  function dropIfOutdated() {
    if (body === null || JSON.stringify(body) === JSON.stringify(form.body())) return;
    body = null;
    writeInputs("show", {});
    output.clear();
    downloads.clear();
  }

  const resume = () => readInputs("show").refined && start();
  return { element: output.element, request, start, resume, dropIfOutdated };
}
