// The inputs of a flight plan: its form, the request that it makes, and the way back from one.

import { DAY_S } from "../lib/format.js";

const SAMPLES = 1500; // of the history: about one for each pixel of a wide plot
const ELEMENTS = ["node", "inclination", "eccentricity", "phase"];
const TOMORROW = `${new Date(Date.now() + 1000 * DAY_S).toISOString().slice(0, 10)}T00:00`;
const ASK_FASTEST = { label: "Plan the fastest flight", changes: { limit: "fastest" } };

const is =
  (path, ...wanted) =>
  (values) =>
    wanted.includes(values[path]);
const field = (path, label, unit, more) => ({ path, label, unit, ...more });
const menu = (path, label, options, more) => ({
  path,
  label,
  type: "text",
  options: Object.entries(options),
  ...more,
});
const date = (path, label, more) => field(path, label, "UTC", { type: "text", ...more });
const only = (when, fields) => fields.map((each) => ({ ...each, when }));
const optional = { placeholder: "none" };

const orbit = (role, altitude, prefix = (label) => label) =>
  [
    ["altitude_km", "Altitude", "km", { value: altitude, required: true }],
    ["inclination_deg", "Inclination", "°", { value: 53, required: true }],
    ["raan_deg", "RAAN", "°"],
    ["argument_of_latitude_deg", "Arg. of latitude", "°"],
    ["eccentricity", "Eccentricity"],
    ["argument_of_perigee_deg", "Arg. of perigee", "°"],
  ].map(([name, label, unit, more = { placeholder: "0" }]) =>
    field(`${role}.orbit.${name}`, prefix(label), unit, more),
  );

const longitude = (path, label, value, when) => ({
  path,
  label,
  value,
  when,
  type: "longitude",
  required: true,
});

const SOURCES = {
  longitude: "A GEO longitude",
  orbit: "An orbit",
  file: "A satellite in a file",
  fleet: "A member of the fleet",
};
const START = {
  legend: "Start",
  names: { "start.orbit": "the start's orbit", "start.state": "the start's state" },
  fields: [
    menu("source", "Start from", SOURCES, { local: true, wide: true }),
    longitude("start.longitude_deg", "Longitude", "101 W", is("source", "longitude")),
    date("epoch", "Date", {
      value: TOMORROW,
      sentAs: { path: "start.epoch" },
      required: true,
      when: is("source", "longitude"),
    }),
    ...only(is("source", "orbit"), [
      ...orbit("start", 550),
      date("start.orbit.epoch", "Date", { value: TOMORROW, required: true, wide: true }),
    ]),
    ...only(is("source", "file"), [
      menu("start.satellite", "Satellite", {}, { wide: true }),
      date("start.epoch", "Date", { placeholder: "the file's own", wide: true }),
    ]),
  ],
};

const GOALS = {
  longitude: "A GEO longitude",
  offset: "Its own orbit",
  satellite: "Another satellite",
  orbit: "Another orbit",
  fleet: "Its slot in the fleet",
};
const DIRECTIONS = { "": "The cheaper", ahead: "Ahead (east)", behind: "Behind (west)" };
const KEEPING = { "": "Keeps its orbit", true: "Decays, as its file says" };
const hasPhase = (values) => values["match.phase"] !== "free";
const TARGET = {
  legend: "Target",
  names: { "target.orbit": "a new orbit", "target.state": "the target's state" },
  fields: [
    menu("goal", "Go to", GOALS, { local: true, wide: true }),
    longitude("target.longitude_deg", "New longitude", "106 W", is("goal", "longitude")),
    menu("target.satellite", "Target satellite", {}, { wide: true, when: is("goal", "satellite") }),
    menu("target.passive", "Passive target", KEEPING, { wide: true, when: is("goal", "satellite") }),
    ...only(is("goal", "orbit"), orbit("target", 570, (label) => `New: ${label}`)),
    field("target.offset_deg", "Offset ahead", "°", {
      placeholder: "0",
      when: (values) => hasPhase(values) && values.goal !== "longitude",
    }),
    field("target.delay_s", "Follow on its track by", "s", {
      placeholder: "0",
      when: (values) => hasPhase(values) && values.goal === "satellite",
    }),
    menu("target.direction", "Way round", DIRECTIONS, { when: hasPhase }),
  ],
};

const SPACECRAFT = {
  legend: "Spacecraft",
  fields: [
    field("spacecraft.mass_kg", "Mass", "kg", { value: 2000 }),
    field("spacecraft.thrust_n", "Thrust", "N", { value: 0.25 }),
    field("spacecraft.isp_s", "Isp", "s", { value: 1800, placeholder: "optional" }),
    field("spacecraft.drag_area_m2", "Drag area", "m²", optional),
    field("spacecraft.solar_area_m2", "Solar area", "m²", { value: 40, ...optional }),
  ],
};

const LIMITS = {
  deadline: "Least ΔV in a time",
  date: "Least ΔV by a date",
  budget: "Fastest for a ΔV",
  drift: "Fastest for a drift",
  fastest: "Fastest",
};
const limit = (name, value) => ({ value, required: ASK_FASTEST, when: is("limit", name) });
const ECLIPSE = { true: "Allowed", false: "Not allowed" };
const LIMIT = {
  legend: "Limits",
  fields: [
    menu("limit", "Goal", LIMITS, { local: true, wide: true }),
    field("time_of_flight_days", "Deadline", "days", {
      ...limit("deadline", 7),
      standsFor: ["time_of_flight_s"],
    }),
    date("arrive_by", "Arrive by", limit("date", "")),
    field("delta_v_budget_m_s", "ΔV budget", "m/s", limit("budget", 10)),
    field("max_drift_deg_day", "Drift limit", "°/day", limit("drift", 1)),
    menu("constraints.thrust_in_eclipse", "Thrust in shadow", ECLIPSE),
  ],
};

const AXES = { any: "Any", in_plane: "In the plane", along_track: "Along the track" };
const minutes = (name, label) => {
  const sentAs = { path: `constraints.${name}_s`, unit: "s" };
  return field(`constraints.${name}_min`, label, "min", { sentAs, ...optional });
};
const BURNS = {
  legend: "Limits on the burns",
  folded: true,
  fields: [
    date("constraints.no_burn", "No-burn windows", {
      item: "Window",
      wide: true,
      hint: `Such as ${TOMORROW}/${TOMORROW.replace("T00", "T06")}, with semicolons between windows.`,
      ...optional,
    }),
    minutes("min_burn", "Shortest burn"),
    minutes("max_burn", "Longest burn"),
    minutes("max_duty.burn", "Most thrust"),
    minutes("max_duty.in_any", "In any span of"),
    minutes("min_coast", "Shortest coast"),
    menu("constraints.thrust_axes", "Thrust direction", AXES),
    field("constraints.altitude_floor_km", "Altitude floor", "km", { placeholder: "200" }),
    field("constraints.thrust_margin", "Thrust margin", undefined, {
      bareUnit: "fraction",
      placeholder: "0",
    }),
  ],
};

const MATCHES = { matched: "Matched", free: "Free", within: "Within a tolerance" };
function matching(element, label, tolerance, unit) {
  // A longitude has no plane to match.
  const applies = (values) => !unit || values.goal !== "longitude";
  return [
    menu(`match.${element}`, `Final ${label}`, MATCHES, { local: true, when: applies }),
    field(`target.tolerances.${tolerance}`, `Tolerance of ${label}`, unit, {
      required: true,
      when: (values) => applies(values) && values[`match.${element}`] === "within",
    }),
  ];
}
const MATCHED = {
  legend: "What is matched",
  names: { "target.free": "the free elements under What is matched" },
  folded: true,
  fields: [
    ...matching("node", "node", "node_deg", "°"),
    ...matching("inclination", "inclination", "inclination_deg", "°"),
    field("greatest_inclination_deg", "Greatest inclination", "°", {
      sentAs: { path: "target.tolerances.inclination_deg" },
      when: is("goal", "longitude"),
      placeholder: "free",
    }),
    ...matching("eccentricity", "eccentricity", "eccentricity"),
    menu("match.phase", "Final phase", { matched: "Matched", free: "Free" }, { local: true }),
  ],
};

const FORCES = {
  legend: "Drag and sunlight",
  folded: true,
  fields: [
    field("spacecraft.drag_coefficient", "Drag coefficient", undefined, { placeholder: "2.2" }),
    field("spacecraft.reflectivity_coefficient", "Reflectivity", undefined, { placeholder: "1.3" }),
    field("forces.f107_sfu", "Solar flux F10.7", undefined, { placeholder: "150" }),
    field("forces.ap", "Geomagnetic Ap", undefined, { placeholder: "4" }),
  ],
};

export const GROUPS = [START, TARGET, SPACECRAFT, LIMIT, MATCHED, BURNS, FORCES];
const FIELDS = GROUPS.flatMap((group) => group.fields);

const DEFAULTS = Object.fromEntries(
  FIELDS.map(({ path, options, value = options?.[0]?.[0] ?? "" }) => [path, String(value)]),
);
export const isChanged = (group, values) =>
  group.fields.some(({ path }) => values[path] !== DEFAULTS[path]);

export const PRESETS = {
  "GEO relocation": DEFAULTS,
  "Low-orbit slot change": {
    ...DEFAULTS,
    source: "orbit",
    goal: "offset",
    "target.offset_deg": 10,
    "spacecraft.mass_kg": 260,
    "spacecraft.thrust_n": 0.015,
    "spacecraft.isp_s": 1500,
    "spacecraft.drag_area_m2": 4,
    "spacecraft.solar_area_m2": 4,
    "constraints.thrust_in_eclipse": false,
  },
};

/** Changes that empty the fields which hold a preset's figure where `objects` have their own. */
export function suppliedBy(objects, values) {
  const isSupplied = (name) => objects.every(({ spacecraft }) => name in spacecraft);
  const isPreset = (path) => Object.values(PRESETS).some((each) => String(each[path]) === values[path]);
  const names = Object.keys(objects[0]?.spacecraft ?? {}).filter(isSupplied);
  const paths = names.map((name) => `spacecraft.${name}`).filter(isPreset);
  return Object.fromEntries(paths.map((path) => [path, ""]));
}

/** The fields that a message about `plan` may name: two of them bound the inclination. */
export function fieldsOfPlan({ target }) {
  const isLongitude = target.longitude_deg !== null;
  return FIELDS.filter(({ path }) => !(isLongitude && path === "target.tolerances.inclination_deg"));
}

/** What the form still lacks, or undefined. `file` and `member` are those that are open, if any. */
export function obstacle({ source, goal }, { file, member }) {
  if (source === "file" && !file)
    return "Choose a file. A link holds the other inputs, but not the file.";
  if (goal === "satellite" && !file) return "Choose the file that holds the target satellite.";
  if ([source, goal].includes("fleet") && !member) return "Open a satellite from the Fleet view.";
}

function windows(text) {
  const spans = text.split(";").filter((each) => each.trim());
  return spans.map((span) => {
    const [start, ...end] = span.split("/").map((each) => each.trim());
    return { start, end: end.join("/") };
  });
}

/** The body of a flight request. */
export function flightBody(form, { file, member }) {
  const [values, body] = [form.values(), form.body()];
  const { constraints } = body;
  const shown = values.goal === "longitude" ? ["eccentricity", "phase"] : ELEMENTS;
  const free = shown.filter((name) => values[`match.${name}`] === "free");
  body.target = { ...body.target, free };
  body.target.passive &&= true;
  constraints.thrust_in_eclipse = constraints.thrust_in_eclipse === "true";
  constraints.no_burn &&= windows(constraints.no_burn);
  if (values.source === "file") body.start = { ...body.start, elements: file?.text };
  else if (values.goal === "satellite") body.target.elements = file?.text;
  if (values.goal === "fleet") body.target = { ...unshown(member, "target"), ...body.target };
  if (values.source === "fleet") {
    body.start = member?.request.start;
    for (const part of ["spacecraft", "forces"])
      body[part] = { ...unshown(member, part), ...body[part] };
  }
  return { ...body, samples: SAMPLES };
}

/** The members of one part of a member's request that no field can change. */
function unshown(member, part) {
  const shown = ["offset_deg", "direction", "tolerances"];
  const hasField = (name) =>
    part === "target" ? shown.includes(name) : `${part}.${name}` in DEFAULTS;
  const entries = Object.entries(member?.request[part] ?? {});
  return Object.fromEntries(entries.filter(([name, value]) => value !== null && !hasField(name)));
}

/** The form's values for a flight request, whose start and target are kept as they are. */
export function valuesOf(request) {
  const at = (path) => path.split(".").reduce((parent, key) => parent?.[key], request);
  const values = { ...DEFAULTS, source: "fleet", goal: "fleet" };
  for (const { path, sentAs, local, options } of FIELDS) {
    if (local || /^(start|epoch|greatest|target\.(orbit|longitude))/.test(path)) continue;
    const value = at(sentAs?.path ?? path) ?? (options ? DEFAULTS[path] : "");
    values[path] = sentAs?.unit && value !== "" ? `${value} ${sentAs.unit}` : value;
  }
  const spans = (at("constraints.no_burn") ?? []).map(({ start, end }) => `${start}/${end}`);
  values["constraints.no_burn"] = spans.join("; ");
  for (const name of ELEMENTS) {
    const tolerance = at(`target.tolerances.${name}_deg`) ?? at(`target.tolerances.${name}`);
    if (tolerance) values[`match.${name}`] = "within";
    if (at("target.free")?.includes(name)) values[`match.${name}`] = "free";
  }
  if (request.time_of_flight_s) values.time_of_flight_days = request.time_of_flight_s / DAY_S;
  const limits = {
    deadline: "time_of_flight_days",
    date: "arrive_by",
    budget: "delta_v_budget_m_s",
    drift: "max_drift_deg_day",
  };
  values.limit = Object.keys(limits).find((name) => values[limits[name]]) ?? "fastest";
  return values;
}
