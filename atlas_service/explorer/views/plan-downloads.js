// The refined plan as a file.

import { button, card, el, fill, save, warnings } from "../lib/dom.js";
import { createForm } from "../lib/form.js";
import { createOutput } from "../lib/output.js";
import { placed, startFields } from "./plan-start.js";

const FORMATS = ["csv", "oem", "opm"];
const FRAMES = ["EME2000", "GCRF", "ICRF", "MOD", "TEME", "TOD"].map((name) => [name, name]);
const OEM_VERSIONS = [["", "3.0"], ["2.0", "2.0"], ["1.0", "1.0 (GMAT)"]];
const HINT =
  "CSV is the trajectory, OEM a CCSDS ephemeris, and OPM CCSDS manoeuvres. All are two-body.";
const NO_DATE = { field: "epoch", detail: "Epoch should be a date such as 2027-03-01T09:30." };
// A header's warnings have no parts, so those that name an input are given here by their codes.
const ABOUT_INPUTS = {
  nominal_propellant:
    "MAN_DELTA_MASS is a placeholder, as the plan holds the mass constant. Give Isp for the real " +
    "propellant.",
};

const today = new Date().toISOString().slice(0, 10);
const groups = (plan) => [
  {
    legend: "Start of the move",
    fields: [
      { path: "epoch", label: "Epoch", unit: "UTC", type: "text", value: `${today}T00:00` },
      ...startFields(plan),
      { path: "frame", label: "Frame", options: [["", "Default"], ...FRAMES] },
      { path: "oem_version", label: "OEM version", type: "text", options: OEM_VERSIONS },
      { path: "object_name", label: "Object name", type: "text", placeholder: "optional" },
    ],
  },
];

/** Downloads of the plan in the form `plan`, whose own warnings `planWarnings()` gives. */
export function createDownloads(plan, planWarnings) {
  const form = createForm("export", groups(plan), () => output.clear());
  const output = createOutput(form);
  const notes = el("div", { class: "stack" });
  form.element.classList.add("inline");
  output.element.append(notes);

  function download(format) {
    form.settle();
    const body = placed({ ...plan.body(), ...form.body() });
    if (!body) {
      output.clear();
      return form.showProblem({ errors: [NO_DATE] }, output.element);
    }
    const request = { path: "v1/rephasing/export", query: { format }, body, download: true };
    output.load(request, ({ name, blob, headers }) => {
      const list = JSON.parse(headers.get("Rephase-Warnings")).map(({ code, message }) => {
        const known = planWarnings().find((each) => each.message === message);
        return { message: ABOUT_INPUTS[code] ?? (known ? plan.worded(known) : message) };
      });
      save(name, blob);
      fill(notes, el("p", { class: "hint" }, `Saved ${name}.`), warnings(list));
    });
  }

  const buttons = FORMATS.map((format) => button(format.toUpperCase(), () => download(format)));
  const row = el("div", { class: "buttons" }, buttons, el("span", { class: "hint" }, HINT));

  /** Drops what was said of the last file, and asks for the start that the plan's orbit needs. */
  function clear() {
    output.clear();
    form.settle();
  }

  return { element: card("Download", form.element, row, output.element), clear };
}
