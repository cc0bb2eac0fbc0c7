// The inputs of a plan. The other views borrow its fields, and read the current plan from here.

import { storedBody } from "../lib/form.js";

const BODIES = "Earth Moon Sun Mercury Venus Mars Jupiter Saturn Uranus Neptune".split(" ");
const LIMITS = [
  ["deadline", "Least ΔV"],
  ["fastest", "Fastest"],
  ["budget", "Fastest for a ΔV"],
];

// With no limit the service gives the fastest move, which is also the dearest.
const ASK_FASTEST = { label: "Show the fastest move", changes: { limit: "fastest" } };

const is = (path, value) => (values) => values[path] === value;

export const SPACECRAFT = {
  legend: "Spacecraft",
  fields: [
    { path: "spacecraft.mass_kg", label: "Mass", unit: "kg", value: 2000 },
    { path: "spacecraft.thrust_n", label: "Thrust", unit: "N", value: 0.25 },
    { path: "spacecraft.isp_s", label: "Isp", unit: "s", value: 1800, placeholder: "optional" },
    { path: "spacecraft.duty_cycle", label: "Duty cycle", bareUnit: "fraction", placeholder: "1" },
  ],
};

const ORBIT = {
  legend: "Orbit",
  fields: [
    {
      path: "orbit.body",
      label: "Body",
      options: BODIES.map((name) => [name.toLowerCase(), name]),
    },
    { path: "orbit.altitude_km", label: "Altitude", unit: "km", value: 35786 },
    { path: "orbit.inclination_deg", label: "Inclination", unit: "°", placeholder: "optional" },
  ],
};

const MOVE = {
  legend: "Move",
  fields: [
    {
      path: "phase_deg",
      label: "Phase",
      unit: "°",
      value: 30,
      wide: true,
      hint: "Positive is ahead, or east in GEO.",
    },
    { path: "limit", label: "Goal", options: LIMITS, local: true },
    {
      path: "time_of_flight_days",
      label: "Deadline",
      standsFor: ["time_of_flight_s"],
      unit: "days",
      value: 14,
      required: ASK_FASTEST,
      when: is("limit", "deadline"),
    },
    {
      path: "delta_v_budget_m_s",
      label: "ΔV budget",
      unit: "m/s",
      value: 20,
      required: ASK_FASTEST,
      when: is("limit", "budget"),
    },
  ],
};

export const GROUPS = [ORBIT, SPACECRAFT, MOVE];

const preset = (altitude, inclination, mass, thrust, isp, phase, days) => ({
  "orbit.body": "earth",
  "orbit.altitude_km": altitude,
  "orbit.inclination_deg": inclination,
  "spacecraft.mass_kg": mass,
  "spacecraft.thrust_n": thrust,
  "spacecraft.isp_s": isp,
  "spacecraft.duty_cycle": "",
  phase_deg: phase,
  limit: "deadline",
  time_of_flight_days: days,
});

export const PRESETS = {
  "GEO relocation": preset(35786, "", 2000, 0.25, 1800, 30, 14),
  "Low-orbit slot change": preset(550, 53, 260, 0.015, 1500, -20, 5),
};

/** The request that estimates the current plan. */
export const planRequest = () => ({
  path: "v1/rephasing/estimate",
  body: storedBody("plan", GROUPS),
});
