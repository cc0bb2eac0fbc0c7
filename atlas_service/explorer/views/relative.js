// A finite-thrust transfer near a target: between two states, or from a relative ellipse.

import { duration, number, quantity, timeUnit } from "../lib/format.js";
import { createPlot } from "../lib/plot.js";
import { BODY, line, markers, mountProblem, spacecraft } from "./companion.js";

const SAMPLES = 1000;
const AXES = ["Radial", "Along-track", "Normal"];
const COLOURS = ["--accent", "--third", "--fourth"];
const ROUTES = [["solve", "Two states"], ["from-ellipse", "Two ellipses"]];

function state(legend, name, position_m, velocity_m_s) {
  const components = (label, axis) => [
    { path: `${name}.position_m.${axis}`, label, unit: "m", value: position_m[axis] },
    { path: `${name}.velocity_m_s.${axis}`, label, unit: "m/s", value: velocity_m_s[axis] },
  ];
  return { legend, fields: AXES.flatMap(components), when: ({ route }) => route === "solve" };
}

const ellipse = (legend, name, semi_major_axis_m, normal_amplitude_m) => ({
  legend,
  when: ({ route }) => route === "from-ellipse",
  fields: [
    { path: `${name}.semi_major_axis_m`, label: "Semi-major axis", unit: "m", value: semi_major_axis_m },
    { path: `${name}.centre_m`, label: "Centre ahead", unit: "m", placeholder: "0" },
    { path: `${name}.normal_amplitude_m`, label: "Normal size", unit: "m", value: normal_amplitude_m, placeholder: "0" },
    { path: `${name}.normal_phase_deg`, label: "Normal phase", unit: "°", placeholder: "0" },
  ],
});

const GROUPS = [
  {
    legend: "Transfer",
    fields: [
      { path: "route", label: "Between", options: ROUTES, local: true },
      { path: "time_of_flight_s", label: "Time", unit: "s", value: 7200, placeholder: "fastest" },
      BODY,
      { path: "orbit.altitude_km", label: "Altitude", unit: "km", value: 400 },
    ],
  },
  state("Initial position and velocity", "initial_state", [-150, -2000, 100], [0, 0.25, 0]),
  state("Final position and velocity", "final_state", [0, -100, 0], [0, 0, 0]),
  ellipse("Initial ellipse", "initial_ellipse", 1000, 100),
  ellipse("Final ellipse", "final_ellipse", 200),
  spacecraft({ mass_kg: 500, thrust_n: 0.05, isp_s: 1500 }),
];

function summarise(plan) {
  const departure = "departure_phase_deg" in plan ? [["Leave at phase", quantity(plan.departure_phase_deg, "°")]] : [];
  const row = (burn, index) => [index + 1, duration(burn.start_s), duration(burn.duration_s), number(burn.delta_v_m_s)];
  return {
    heading: plan.objective === "min_time" ? "The fastest transfer" : "The cheapest transfer",
    figures: [
      ["Time of flight", duration(plan.time_of_flight_s)],
      ["ΔV", quantity(plan.delta_v_m_s, "m/s")],
      ["Propellant", quantity(plan.propellant_kg, "kg")],
      ["Peak separation", quantity(plan.peak_separation_m, "m")],
      ["Linearisation error", quantity(plan.linearisation_error_m, "m", 2)],
      ...departure,
    ],
    title: "Burns",
    headings: ["Burn", "Start", "Duration", "ΔV (m/s)"],
    rows: plan.burns.map(row),
  };
}

export function mount(root) {
  const path = createPlot("Path in the orbit's plane", { size: "tall" });
  const thrust = createPlot("Thrust acceleration", { size: "tall" });

  function draw({ trajectory: { time_s, position_m, acceleration_m_s2 }, time_of_flight_s }) {
    const [radial, along] = [0, 1].map((axis) => position_m.map((each) => each[axis]));
    const inBurns = (values) => values.map((each, index) => (acceleration_m_s2[index].some(Boolean) ? each : null));
    path.draw(
      [
        line("Coast", along, radial, "--accent"),
        line("Burn", inBurns(along), inBurns(radial), "--second", { line: { color: "--second", width: 5 } }),
        markers("Start", along.slice(0, 1), radial.slice(0, 1), "--third"),
        markers("Target", [0], [0], "--text", "diamond"),
      ],
      { x: "Along-track (m)", y: "Radial (m)" },
    );
    const unit = timeUnit(time_of_flight_s);
    const time = time_s.map((each) => each / unit.seconds);
    const component = (name, axis) => line(name, time, acceleration_m_s2.map((each) => 1000 * each[axis]), COLOURS[axis]);
    thrust.draw(AXES.map(component), { x: `Time (${unit.name})`, y: "Acceleration (mm/s²)" });
  }

  mountProblem(root, {
    view: "relative",
    purpose: "Move near a target in a circular orbit, with finite thrust. Leave the time empty for the fastest transfer.",
    groups: GROUPS,
    request: (form) => ({ path: `v1/relative/${form.values().route}`, body: { ...form.body(), samples: SAMPLES } }),
    plots: [path, thrust],
    draw,
    summarise,
  });
}
