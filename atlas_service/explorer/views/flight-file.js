// The file that a flight starts from, and the objects in it.

import { el, fill, warnings } from "../lib/dom.js";
import { createDropZone, textOf } from "../lib/drop.js";
import { createOutput } from "../lib/output.js";
import { worded } from "../lib/refusals.js";

const STATE_FILE = /CCSDS_O[PE]M_VERS/;
const OBJECT_NAME = /^[ \t]*OBJECT_NAME[ \t]*=(.*)/gm;

const eastOrWest = (degrees) => `${Math.abs(degrees).toFixed(1)}° ${degrees < 0 ? "W" : "E"}`;

function catalogOptions({ satellites }) {
  const option = ({ name, catalog_number, longitude_deg, inclination_deg }) => {
    const isGeo = longitude_deg !== null;
    const place = isGeo ? eastOrWest(longitude_deg) : `i ${inclination_deg.toFixed(1)}°`;
    return [catalog_number ?? name, `${name} (${place})`];
  };
  const { compare } = new Intl.Collator("en", { numeric: true });
  return satellites.map(option).sort((a, b) => compare(a[1], b[1]));
}

/** The objects of an OPM or an OEM. The planner itself reads and checks the rest. */
function stateOptions(text) {
  const parsed = text.trimStart().startsWith("<") && new DOMParser().parseFromString(text, "text/xml");
  const names = parsed
    ? [...parsed.getElementsByTagNameNS("*", "OBJECT_NAME")].map((each) => each.textContent)
    : [...text.matchAll(OBJECT_NAME)].map((match) => match[1]);
  const distinct = [...new Set(names.map((name) => name.trim()))];
  return distinct.length > 1 ? distinct.map((name) => [name, name]) : [["", distinct[0] ?? "Unnamed"]];
}

/** Calls `onFile` with null as reading begins, and then with { name, text, options, catalog? }. */
export function createFileChooser(root, onFile) {
  const reading = createOutput();
  const note = el("div", { class: "stack" });
  const element = createDropZone(root, open, "Drop a TLE, OMM, OPM or OEM file here");
  let newest;
  element.append(reading.element, note);

  async function open(chosen) {
    newest = chosen;
    reading.clear();
    fill(note);
    onFile(null);
    // What cannot be read, such as a folder, is refused by the service as an empty file.
    const file = { name: chosen.name, text: await textOf(chosen).catch(() => "") };
    if (chosen !== newest) return;
    if (STATE_FILE.test(file.text)) return onFile({ ...file, options: stateOptions(file.text) });
    reading.load({ path: "v1/elements/parse", body: new Blob([file.text]) }, (catalog) =>
      onFile({ ...file, catalog, options: catalogOptions(catalog) }),
    );
  }

  function describe({ name, options, catalog }) {
    const counts = el("p", { class: "hint" }, `${name}. Satellites: ${options.length}.`);
    // The plan itself warns if the sets that it uses are stale.
    const aboutFile = catalog?.warnings.filter(({ code }) => code !== "stale_elements");
    fill(note, counts, warnings(aboutFile?.map((each) => ({ message: worded(each) }))));
  }

  return { element, describe };
}
