// The file that a flight starts from, and the objects in it.

import { el, fill, warnings } from "../lib/dom.js";
import { createDropZone, textOf } from "../lib/drop.js";
import { eastOrWest } from "../lib/format.js";
import { createOutput } from "../lib/output.js";
import { worded } from "../lib/refusals.js";

function catalogOptions({ satellites }) {
  const option = ({ name, catalog_number, longitude_deg, inclination_deg }) => {
    const isGeo = longitude_deg !== null;
    const place = isGeo ? eastOrWest(longitude_deg) : `i ${inclination_deg.toFixed(1)}°`;
    return [catalog_number ?? name, `${name} (${place})`];
  };
  const { compare } = new Intl.Collator("en", { numeric: true });
  return satellites.map(option).sort((a, b) => compare(a[1], b[1]));
}

function stateOptions({ objects }) {
  const isOnly = objects.length === 1;
  return objects.map(({ name, catalog_number }) => [isOnly ? "" : (catalog_number ?? name), name]);
}

/**
 * Calls `onFile` with null as reading begins, and then with { name, text, options }, and
 * the `catalog` of its element sets or the `objects` of its states.
 */
export function createFileChooser(root, onFile) {
  const reading = createOutput();
  const note = el("div", { class: "stack" });
  const element = createDropZone(root, open, "Drop a file of orbits here: TLE, OMM, OPM, OEM and more");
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
    const body = new Blob([file.text]);
    const asSets = (catalog) => onFile({ ...file, catalog, options: catalogOptions(catalog) });
    const asStates = (found) => onFile({ ...file, ...found, options: stateOptions(found) });
    reading.load({ path: "v1/elements/parse", body }, asSets, () =>
      reading.load({ path: "v1/flight/objects", body }, asStates),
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
