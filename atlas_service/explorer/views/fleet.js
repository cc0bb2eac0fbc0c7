// The Fleet view: which satellite of one plane takes which of evenly spaced slots.

import { button, card, el, figures, fill, layout, table, warnings } from "../lib/dom.js";
import { createDropZone, textOf } from "../lib/drop.js";
import { createForm } from "../lib/form.js";
import { duration, number, quantity } from "../lib/format.js";
import { createOutput } from "../lib/output.js";
import { shareButtons } from "../lib/share.js";
import { openView } from "../lib/url.js";
import { createFlights } from "./fleet-flights.js";
import { createRings } from "./fleet-rings.js";
import { createRoster } from "./fleet-roster.js";
import { SPACECRAFT } from "./plan-inputs.js";

const PURPOSE =
  "Space the satellites of one plane evenly, for the least total ΔV or the earliest finish.";
const NO_FILE = "Choose an element-set file. A link holds the other inputs, but not the file.";
const PHASES = "0; 20; 55; 130; 150; 215; 280; 300";
const SOURCES = [
  ["typed", "Typed phases"],
  ["file", "Element-set file"],
];
const SMALL_SATELLITE = {
  "spacecraft.mass_kg": 260,
  "spacecraft.thrust_n": 0.015,
  "spacecraft.isp_s": 1500,
};

const fromFile = (values) => values.source === "file";
const typed = (values) => !fromFile(values);

const GROUPS = [
  {
    legend: "Satellites",
    names: { "elements.without": "the list of lost satellites" },
    fields: [
      { path: "source", label: "Source", options: SOURCES, local: true, wide: true },
      { path: "orbit.altitude_km", label: "Altitude", unit: "km", value: 780, when: typed },
      { path: "orbit.inclination_deg", label: "Inclination", unit: "°", value: 86.4, when: typed },
      {
        path: "satellites",
        label: "Phases",
        unit: "°",
        type: "list",
        value: PHASES,
        required: true,
        wide: true,
        when: typed,
      },
      {
        path: "elements.plane_of",
        label: "Plane",
        type: "text",
        options: [],
        wide: true,
        when: fromFile,
      },
    ],
  },
  {
    ...SPACECRAFT,
    fields: SPACECRAFT.fields.map((field) => ({ ...field, value: SMALL_SATELLITE[field.path] })),
  },
  {
    legend: "Goal",
    fields: [
      { path: "slot_count", label: "Slots", placeholder: "one each" },
      {
        path: "time_of_flight_days",
        label: "Deadline",
        standsFor: ["time_of_flight_s"],
        unit: "days",
        value: 14,
        placeholder: "earliest",
      },
    ],
  },
];

// Too large for the URL, so it is kept here while other views are shown: { name, text, catalog }.
let loaded = null;

/** Menu items for the planes, each known to the API by its first member. */
const planeOptions = ({ planes, satellites }) =>
  planes.map(({ members, radius_km, inclination_deg }) => {
    const { name, catalog_number } = satellites[members[0]];
    const others = members.length > 1 ? ` + ${members.length - 1}` : "";
    const orbit = `a ${number(radius_km)} km, i ${inclination_deg.toFixed(1)}°`;
    return [catalog_number ?? name, `${name}${others}: ${orbit}`];
  });

/** The satellites that the form's `body` names, each with the `id` by which the API knows it. */
function membersOf({ satellites: phases, elements }) {
  if (phases) return phases.map((phase_deg, i) => ({ id: i + 1, name: `Sat ${i + 1}`, phase_deg }));
  const { planes = [], satellites } = loaded?.catalog ?? {};
  const member = (index) => {
    const { name, catalog_number } = satellites[index];
    return { id: catalog_number ?? name, name };
  };
  const plane = planes.find(({ members }) => String(member(members[0]).id) === elements?.plane_of);
  return plane?.members.map(member) ?? [];
}

/** Opens one move of typed phases in the Plan view. */
function openPlan(values, move, { time_of_flight_s }) {
  const shared = Object.entries(values).filter(([path]) => /^(orbit|spacecraft)\./.test(path));
  const deadline = values.time_of_flight_days.trim() || `${Math.ceil(time_of_flight_s)} s`;
  const own = { phase_deg: move.phase_deg.toFixed(6), time_of_flight_days: deadline };
  openView("plan", { ...Object.fromEntries(shared), ...own });
}

function summary(answer, form) {
  const own = answer.moves.flatMap((move) => form.labelled(move.warnings, move.satellite));
  const totals = figures([
    ["Total ΔV", quantity(answer.total_delta_v_m_s, "m/s")],
    ["Finished after", duration(answer.time_of_flight_s)],
    ["Total propellant", quantity(answer.total_propellant_kg, "kg")],
    [
      "Slots filled",
      `${answer.slots.length - answer.empty_slots.length} of ${answer.slots.length}`,
    ],
  ]);
  return [totals, warnings([...form.labelled(answer.warnings), ...own])];
}

/** The cost comes first, so that it shows on a phone. `onOpen` is given a move and its index. */
function assignment({ moves }, onOpen) {
  const angles = ["Move (°)", "From (°)", "To (°)"];
  const headings = ["Satellite", "ΔV (m/s)", "Plan", ...angles, "Slot", "Propellant (kg)"];
  const rows = moves.map((move, i) => [
    move.satellite,
    number(move.delta_v_m_s),
    move.slot !== null &&
      button("Open", () => onOpen(move, i), { "aria-label": `Open ${move.satellite}` }),
    ...[move.phase_deg, move.from_phase_deg, move.to_phase_deg].map((angle) => angle.toFixed(2)),
    move.slot === null ? "spare" : move.slot + 1,
    number(move.propellant_kg),
  ]);
  return table("Assignment", headings, rows);
}

export function mount(root) {
  const form = createForm("fleet", GROUPS, update);
  const [reading, output] = [createOutput(), createOutput(form)];
  const [fileNote, totals, moves] = ["file", "totals", "moves"].map((id) =>
    el("div", { id, class: "stack whole" }),
  );
  const rings = createRings();
  const roster = createRoster(update);
  const flights = createFlights(form);
  const drop = createDropZone(root, open);
  let newestFile;

  drop.append(reading.element, fileNote);
  const cards = [card("Fleet", totals), rings.element, card("Assignment", moves), flights.element];
  const inputs = [drop, form.element, roster.element, shareButtons(request)];
  output.element.append(...cards);
  root.append(...layout(PURPOSE, inputs, [output.element]));

  function request() {
    const body = form.body();
    const members = membersOf(body);
    if (fromFile(form.values())) {
      const without = members.filter(roster.isLost).map(({ id }) => id);
      body.elements = { ...body.elements, without, text: loaded?.text };
    } else {
      const kept = members.filter((member) => !roster.isLost(member));
      body.satellites = kept.map(({ name, phase_deg }) => ({ name, phase_deg }));
    }
    return { path: "v1/fleet/assign", body };
  }

  function showFile() {
    const { name, catalog } = loaded;
    const counts = `${name}. Satellites: ${catalog.satellites.length}. Planes: ${catalog.planes.length}.`;
    fill(fileNote, el("p", { class: "hint" }, counts), warnings(form.labelled(catalog.warnings)));
    form.setOptions("elements.plane_of", planeOptions(catalog));
  }

  async function open(file) {
    newestFile = file;
    loaded = null;
    fill(fileNote);
    form.set({ source: "file" });
    // What cannot be read, such as a folder, is refused by the service as an empty file.
    const text = await textOf(file).catch(() => "");
    if (file !== newestFile) return;
    reading.load({ path: "v1/elements/parse", body: new Blob([text]) }, (catalog) => {
      loaded = { name: file.name, text, catalog };
      showFile();
      update();
    });
  }

  function update() {
    roster.show(membersOf(form.body()));
    if (fromFile(form.values()) && !loaded) return output.clear(NO_FILE);
    const [asked, values] = [request(), form.values()];
    flights.update(asked.body);
    const kept = membersOf(form.body()).filter((member) => !roster.isLost(member));
    output.load(asked, (answer) => {
      const onOpen = (move, i) =>
        typed(values) ? openPlan(values, move, answer) : flights.open(kept[i].id);
      fill(totals, summary(answer, form));
      fill(moves, assignment(answer, onOpen));
      rings.draw(answer);
    });
  }

  if (loaded) showFile();
  update();
}
