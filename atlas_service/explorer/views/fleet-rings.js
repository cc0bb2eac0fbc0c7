// A plane from above, before and after. Phase 0 is on the right, and ahead is anticlockwise.

import { el } from "../lib/dom.js";
import { createPlot, plain } from "../lib/plot.js";

const MAX_LABELS = 24; // more would overlap; hovering still names each satellite
const MAX_LABEL_LENGTH = 12;
const ARC_STEP_DEG = 2;

const LETTER_PX = 7.5; // of a label, in capitals

const AXIS = { visible: false, range: [-1.1, 1.1], fixedrange: true };

/** The margins are as wide as the longest label, so that none is clipped at any size of plot. */
function layoutFor(labels) {
  const side = 10 + LETTER_PX * Math.max(0, ...labels.map(({ length }) => length));
  return {
    x: AXIS,
    y: { ...AXIS, scaleanchor: "x" },
    margin: { l: side, r: side, t: 52, b: 24 },
    legend: { orientation: "h", x: 0, xref: "container", y: 1, yref: "container", yanchor: "top" },
    showlegend: true,
  };
}

/** Points at these phases. A null phase breaks a line. */
function around(phases_deg, radius = 1) {
  const along = (f) =>
    phases_deg.map((deg) => (deg === null ? null : radius * f((deg * Math.PI) / 180)));
  return { x: along(Math.cos), y: along(Math.sin), hoverinfo: "skip" };
}

function arc(from_deg, by_deg) {
  const steps = Math.max(1, Math.ceil(Math.abs(by_deg) / ARC_STEP_DEG));
  return [...Array.from({ length: steps + 1 }, (_, i) => from_deg + (by_deg * i) / steps), null];
}

const QUARTERS = [0, 90, 180, 270];
const BACKDROP = [
  { ...around(arc(0, 360)), mode: "lines", line: { color: "--edge", width: 1 }, showlegend: false },
  {
    ...around(QUARTERS, 0.72),
    mode: "text",
    text: QUARTERS.map((deg) => `${deg}°`),
    showlegend: false,
  },
];

/** The names, without a first word that all share: "IRIDIUM 106" is labelled "106". */
function shortNames(names) {
  const [word = ""] = /^[^\s-]+[\s-]+/.exec(names[0]) ?? [];
  const shared = names.length > 1 && names.every((name) => name.startsWith(word));
  return names
    .map((name) => (shared ? name.slice(word.length) : name))
    .map((name) => (name.length > MAX_LABEL_LENGTH ? `…${name.slice(1 - MAX_LABEL_LENGTH)}` : name));
}

/** The side of a marker that faces away from the ring. */
function outside(phase_deg) {
  const sides = ["middle right", "top right", "top center", "top left"];
  sides.push("middle left", "bottom left", "bottom center", "bottom right");
  return sides[Math.round(phase_deg / 45) % sides.length];
}

function satellites(moves, labels, key, color) {
  const phases = moves.map((move) => move[key]);
  const few = moves.length <= MAX_LABELS;
  return {
    ...around(phases),
    name: "Satellite",
    mode: few ? "markers+text" : "markers",
    marker: { color, size: few ? 11 : 6 },
    text: labels.map(plain),
    textposition: phases.map(outside),
    textfont: { color: "--text", size: 11 },
    hovertext: moves.map((move) => `${plain(move.satellite)} at ${move[key].toFixed(2)}°`),
    hoverinfo: "text",
    cliponaxis: false,
  };
}

export function createRings() {
  const [before, after] = ["Before", "After"].map((title) => createPlot(title, { size: "tall" }));

  function draw({ moves, slots }) {
    const labels = moves.length <= MAX_LABELS ? shortNames(moves.map((move) => move.satellite)) : [];
    const layout = layoutFor(labels);
    const places = {
      ...around(slots.map((slot) => slot.phase_deg)),
      name: "Slot",
      mode: "markers",
      marker: {
        symbol: "circle-open",
        color: "--muted",
        size: slots.length <= MAX_LABELS ? 16 : 9,
      },
    };
    const paths = {
      ...around(moves.flatMap((move) => arc(move.from_phase_deg, move.phase_deg))),
      name: "Move",
      mode: "lines",
      line: { color: "--second", width: 3 },
    };
    before.draw(
      [...BACKDROP, paths, places, satellites(moves, labels, "from_phase_deg", "--accent")],
      layout,
    );
    after.draw([...BACKDROP, places, satellites(moves, labels, "to_phase_deg", "--third")], layout);
  }

  return { element: el("div", { class: "pair" }, before.element, after.element), draw };
}
