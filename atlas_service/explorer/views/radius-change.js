// The fastest change of radius, or the least thrust that makes it in time.

import { duration, number, quantity, timeUnit } from "../lib/format.js";
import { createPlot } from "../lib/plot.js";
import { BODY, line, mountProblem, spacecraft } from "./companion.js";

const SAMPLES = 2000;
const GOALS = [["time", "Least time"], ["thrust", "Least thrust"]];
const CHANGES = [["to", "To an altitude"], ["raise", "Raise"], ["lower", "Lower"]];
const REGIMES = {
  short: "The transfer is short against one revolution, so the thrust is mostly radial, and reverses half-way.",
  transition: "The transfer takes about one revolution, so the thrust is partly radial and partly along the track.",
  long: "The transfer is a spiral, with the thrust mostly along the track.",
};
const APPROXIMATIONS = {
  edelbaum_s: "Edelbaum's spiral",
  long_s: "Tangential thrust",
  refined_long_s: "Tangential thrust, refined",
  short_s: "Radial thrust",
  refined_short_s: "Radial thrust, refined",
};

const by = (change, label) => ({
  path: `${change}_km`,
  label,
  unit: "km",
  value: 300,
  required: true,
  sentAs: { path: "final_altitude_km", label: "The final altitude" },
  when: (values) => values.change === change,
});
const findsTime = ({ goal }) => goal === "time";
const unlessFound = (field) => (field.path === "spacecraft.thrust_n" ? { ...field, when: findsTime } : field);
const VEHICLE = spacecraft({ mass_kg: 1000, thrust_n: 0.035, isp_s: 1800 });

const GROUPS = [
  {
    legend: "Orbits",
    fields: [
      BODY,
      { path: "orbit.altitude_km", label: "From altitude", unit: "km", value: 35786 },
      { path: "change", label: "Change", options: CHANGES, local: true },
      { path: "final_altitude_km", label: "To altitude", unit: "km", value: 35986, when: ({ change }) => change === "to" },
      by("raise", "Raise by"),
      by("lower", "Lower by"),
    ],
  },
  {
    legend: "Transfer",
    fields: [
      { path: "goal", label: "Goal", options: GOALS, local: true },
      { path: "time_of_flight_days", label: "Time", unit: "days", value: 3, required: true, when: (values) => !findsTime(values) },
    ],
  },
  { ...VEHICLE, fields: VEHICLE.fields.map(unlessFound) },
];

/** As in the command, an altitude that is typed with a sign is a change. */
function request(form) {
  const [body, { change, final_altitude_km: text }] = [form.body(), form.values()];
  const isChange = change !== "to" || /^\s*[-+−–]/.test(text);
  const [from_km, by_km] = [body.orbit.altitude_km, body.final_altitude_km];
  if (isChange && [from_km, by_km].every(Number.isFinite))
    body.final_altitude_km = from_km + (change === "lower" ? -by_km : by_km);
  return { path: "v1/radius-change/refine", body: { ...body, samples: SAMPLES } };
}

function summarise(plan) {
  const time_s = plan.time_of_flight_s;
  const error = (each_s) => `${each_s > time_s ? "+" : ""}${number(100 * (each_s / time_s - 1), 3)}%`;
  const row = ([key, name]) => [name, duration(plan.approximations[key]), error(plan.approximations[key])];
  return {
    heading: plan.objective === "min_time" ? "The fastest transfer" : "The least thrust",
    figures: [
      ["Time of flight", duration(time_s)],
      ["ΔV", quantity(plan.delta_v_m_s, "m/s")],
      ["Propellant", quantity(plan.propellant_kg, "kg")],
      plan.thrust_n === null ? ["Acceleration", quantity(plan.acceleration_m_s2, "m/s²")] : ["Thrust", quantity(plan.thrust_n, "N")],
      ["Revolutions", number(plan.revolutions)],
    ],
    note: REGIMES[plan.regime],
    title: "The classical approximations",
    headings: ["Approximation", "Time of flight", "Against the optimum"],
    rows: Object.entries(APPROXIMATIONS).filter(([key]) => plan.approximations[key]).map(row),
  };
}

export function mount(root) {
  const height = createPlot("Height above the first orbit");
  const thrust = createPlot("Thrust acceleration");

  function draw({ trajectory, time_of_flight_s }) {
    const { time_s, radius_km, acceleration_radial_m_s2, acceleration_transverse_m_s2 } = trajectory;
    const unit = timeUnit(time_of_flight_s);
    const [time, x] = [time_s.map((each) => each / unit.seconds), `Time (${unit.name})`];
    const inMillimetres = (values) => values.map((each) => 1000 * each);
    const height_km = radius_km.map((each) => each - radius_km[0]);
    height.draw([line("Height", time, height_km, "--accent")], { x, y: "Height (km)" });
    thrust.draw(
      [
        line("Transverse", time, inMillimetres(acceleration_transverse_m_s2), "--accent"),
        line("Radial", time, inMillimetres(acceleration_radial_m_s2), "--second"),
      ],
      { x, y: "Acceleration (mm/s²)" },
    );
  }

  mountProblem(root, {
    view: "radius-change",
    purpose: "Raise or lower a circular orbit with constant thrust, arriving at any phase.",
    groups: GROUPS,
    request,
    plots: [height, thrust],
    draw,
    summarise,
  });
}
