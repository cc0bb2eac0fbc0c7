// The impulses of an out-of-plane rendezvous, and the primer that proves them optimal.

import { duration, number, quantity } from "../lib/format.js";
import { createPlot } from "../lib/plot.js";
import { BODY, line, markers, mountProblem } from "./companion.js";

const SAMPLES = 2000;
const START_AND_LATER = "fires at the start, and once more on the way";
const EARLIER_AND_END = "fires once on the way, and at the end";
const AT_A_NODE = "fires once, where the first and last planes cross";
const CASES = {
  A: "fires twice, at the ends of the orbit's minor axis",
  B1: AT_A_NODE,
  B2: AT_A_NODE,
  C1: START_AND_LATER,
  C2: EARLIER_AND_END,
  C3: START_AND_LATER,
  C4: EARLIER_AND_END,
  D: "fires at the start and at the end",
  boundary: "fires once, at the start or the end",
  coast: "needs no impulse",
};

const degrees = (angle_rad) => (angle_rad * 180) / Math.PI;
const anomaly = (end, label, value) => ({
  path: `${end}_anomaly_deg`,
  label,
  unit: "°",
  value,
  sentAs: { path: `${end}_anomaly_rad`, unit: "rad" },
});

const state = (legend, name, position_m, velocity_m_s) => ({
  legend,
  fields: [
    { path: `${name}.position_m`, label: "Position", unit: "m", value: position_m },
    { path: `${name}.velocity_m_s`, label: "Velocity", unit: "m/s", value: velocity_m_s },
  ],
});

// The defaults are the paper's first example, on the orbit of PROBA-3.
const GROUPS = [
  {
    legend: "Target's orbit",
    fields: [
      { ...BODY, path: "body", wide: true },
      { path: "semi_major_axis_km", label: "Semi-major axis", unit: "km", value: 37039.887 },
      { path: "eccentricity", label: "Eccentricity", value: 0.80621 },
    ],
  },
  {
    legend: "Window, in true anomaly",
    fields: [
      anomaly("initial", "From", 117),
      { ...anomaly("final", "To", 540), hint: "Add 360° per revolution." },
    ],
  },
  state("Initial state, along the normal", "initial_state", -5000, 0.5),
  state("Final state", "final_state", 20, 0.2),
  {
    legend: "Thruster",
    fields: [{ path: "max_impulse_m_s", label: "Largest impulse", unit: "m/s", placeholder: "no limit", wide: true }],
  },
];

function summarise(plan) {
  const row = (impulse, index) => [index + 1, duration(impulse.time_s), number(degrees(impulse.anomaly_rad), 5), number(impulse.delta_v_m_s)];
  return {
    heading: "The cheapest rendezvous",
    figures: [
      ["ΔV", quantity(plan.delta_v_m_s, "m/s")],
      ["Firing at both ends", quantity(plan.two_impulse_delta_v_m_s, "m/s")],
      ["Time of flight", duration(plan.time_of_flight_s)],
      ["Impulses", String(plan.impulses.length)],
    ],
    note: `With no limit on the size of an impulse, the cheapest plan ${CASES[plan.case]}.`,
    title: "Impulses",
    headings: ["Impulse", "Time", "Anomaly (°)", "ΔV (m/s)"],
    rows: plan.impulses.map(row),
  };
}

const bound = (y) => ({ type: "line", xref: "paper", x0: 0, x1: 1, y0: y, y1: y, layer: "below", line: { color: "--muted", dash: "dot", width: 1 } });

export function mount(root) {
  const hint = "It stays within ±1 and touches a bound at each impulse, which proves that no plan is cheaper.";
  const plot = createPlot("Primer vector", { hint, size: "tall" });

  function draw({ primer: { samples }, impulses }) {
    const anomalies = impulses.map(({ anomaly_rad }) => degrees(anomaly_rad));
    const signs = impulses.map(({ delta_v_m_s }) => Math.sign(delta_v_m_s));
    const text = impulses.map(({ delta_v_m_s }) => quantity(delta_v_m_s, "m/s"));
    plot.draw(
      [line("Primer", samples.anomaly_rad.map(degrees), samples.value, "--accent"), { ...markers("Impulse", anomalies, signs, "--second"), text }],
      { x: "True anomaly (°)", y: { title: "Primer (dimensionless)", range: [-1.15, 1.15] }, shapes: [-1, 1].map(bound) },
    );
  }

  mountProblem(root, {
    view: "out-of-plane",
    purpose: "Reach a target's plane with the least ΔV, on an orbit of any eccentricity.",
    groups: GROUPS,
    request: (form) => ({ path: "v1/out-of-plane/solve", body: { ...form.body(), samples: SAMPLES } }),
    plots: [plot],
    draw,
    summarise,
  });
}
