// The atlas's two families of charts. Each names its route and its variables, the first of which
// runs along x. A variable has the `paper`'s range, and a range `around` a plan's value.

import { el } from "../lib/dom.js";
import { createPlot } from "../lib/plot.js";
import { createKey, smooth, stepped } from "./colour-key.js";

const [LINEAR, LOG] = [["linear", "Linear"], ["log", "Logarithmic"]];
const DELTA_L = "ΔL, longitude swept (rad)";
const PAPER_CHI = { min: 4e-5, max: 1.2e4 }; // about ΔL = 0.0125 to 125, as in its Figs. 1 and 2
const CHI = "χ (dimensionless)";
// λ0 is unbounded at the atlas's edges, so this share of the points is left off each end of its colours.
const OUTLIERS = 0.02;
const WIDEST_STEP_RAD = Math.PI; // four samples in each period of the solution
// The page's content security policy forbids style attributes. Plotly sets them on superscripts,
// and on heat maps that have no gap between their cells.
const PLAIN_EXPONENTS = { exponentformat: "e" };
const UNSEEN_GAP_PX = 1e-6;

const pair = (plots) => el("div", { class: "pair" }, plots.map(({ element }) => element));

function axisOver(title, values, type = "linear") {
  const range = [values[0], values.at(-1)];
  return { title, type, range: type === "log" ? range.map(Math.log10) : range, ...PLAIN_EXPONENTS };
}

const planMarker = (x, y, hovertemplate) => ({
  name: "Your plan",
  x: [x],
  y: [y],
  mode: "markers",
  marker: { symbol: "diamond", size: 13, color: "#ff7a1a", line: { color: "#ffffff", width: 2 } },
  hovertemplate,
  showlegend: true,
});

const timesDeltaL = ({ lambda_0, delta_l }) => lambda_0.map((row, index) => row.map((each) => each && each * delta_l[index]));

const QUANTITIES = [
  { name: "Burn fraction", hint: "The share of the move spent thrusting.", rows: (slice) => slice.burn_fraction },
  { name: "Number of burns", hint: "At the nearest node. Blank past the end of the table.", rows: (slice) => slice.burns, colours: stepped },
  { name: "λ0 ΔL", hint: "The costate of time, which sets the switches.", rows: timesDeltaL, colours: (rows) => smooth(rows, OUTLIERS) },
  { name: "λ1", hint: "It sets the steering, and jumps between clusters.", rows: (slice) => slice.lambda_1 },
];

function heatmap(slice, name, values, scale) {
  return {
    type: "heatmap",
    x: slice.delta_l,
    y: slice.eta,
    z: slice.eta.map((_, column) => values.map((row) => row[column])),
    ...scale,
    showscale: false,
    xgap: UNSEEN_GAP_PX,
    hoverongaps: false,
    hovertemplate: `${name} = %{z:.5~g}<br>ΔL = %{x:.5~g} rad<br>η = %{y:.5~g}<extra></extra>`,
  };
}

function createMaps(events) {
  const plots = QUANTITIES.map(({ name, hint }) => createPlot(name, { hint, events }));
  const keys = plots.map(() => createKey());
  plots.forEach(({ element }, index) => element.append(keys[index].element));
  const note = el("p", { class: "status" });

  function draw(slice, spacing, plan) {
    const marks = plan ? [planMarker(plan.delta_l, plan.eta, "ΔL = %{x:.5~g} rad<br>η = %{y:.5~g}")] : [];
    note.textContent = [
      slice.source.includes("asymptotic") && "Part or all of this window is past the table, where the values are asymptotic and burns are not counted.",
      slice.delta_l.at(-1) - slice.delta_l.at(-2) > WIDEST_STEP_RAD && "The window is too wide to resolve each revolution: zoom in for the true pattern.",
      slice.burn_fraction.flat().includes(null) && "Blank areas are outside this service's atlas.",
    ].filter(Boolean).join(" ");
    QUANTITIES.forEach(({ name, rows, colours = smooth }, index) => {
      const values = rows(slice);
      const key = colours(values);
      keys[index].show(key);
      const [x, y] = [axisOver(DELTA_L, slice.delta_l, spacing), axisOver("η, slack (dimensionless)", slice.eta)];
      plots[index].draw([heatmap(slice, name, values, key.scale), ...marks], { x, y });
    });
  }
  return { elements: [note, pair(plots.slice(0, 2)), pair(plots.slice(2))], draw };
}

function createCurves(events) {
  const sweep = createPlot("Least ΔL", { hint: "No move lies below the curve. A deadline puts a plan above it.", events });
  const steering = createPlot("λ1 of the fastest move", { hint: "A dotted line marks your plan's χ.", events });

  function draw(slice, spacing, plan) {
    const x = () => axisOver(CHI, slice.chi, spacing);
    const hover = (name) => `χ = %{x:.5~g}<br>${name} = %{y:.5~g}`;
    const curve = (name, y) => ({ x: slice.chi, y, text: slice.source, showlegend: false, hovertemplate: `${hover(name)}<extra>%{text}</extra>` });
    const inView = plan && plan.chi >= slice.chi[0] && plan.chi <= slice.chi.at(-1);
    const marks = inView ? [planMarker(plan.chi, plan.delta_l, hover("ΔL"))] : [];
    const line = { color: "--second", dash: "dot", width: 1.5 };
    const shapes = inView ? [{ type: "line", x0: plan.chi, x1: plan.chi, yref: "paper", y0: 0, y1: 1, line }] : [];
    sweep.draw([curve("ΔL", slice.delta_l), ...marks], { x: x(), y: { title: DELTA_L, type: spacing, fixedrange: true, ...PLAIN_EXPONENTS } });
    steering.draw([curve("λ1", slice.lambda_1)], { x: x(), y: { title: "λ1 (dimensionless)", fixedrange: true, ...PLAIN_EXPONENTS }, shapes });
  }
  return { elements: [pair([sweep, steering])], draw };
}

const isPastPaper = ({ delta_l }) => delta_l >= 120;

/** The paper's range, stretched to hold a plan. Past it alone, most maps would be flat or blank. */
const aroundDeltaL = (delta_l) => (delta_l < 2 ? [0, 4 * delta_l] : isPastPaper({ delta_l }) ? [2, 1.5 * delta_l] : [0.125, 125]);

export const MAPS = {
  view: "atlas-maps",
  legend: "Least propellant",
  explanation: "ΔL is the longitude swept: 2π for each revolution. η is 0 for the fastest move, and tends to 1 for an impulsive one.",
  path: "v1/atlas/min-propellant/slice",
  points: { delta_l_points: 400, eta_points: 120 },
  spacings: [LINEAR, LOG],
  needsLog: isPastPaper,
  variables: {
    delta_l: { label: "ΔL", unit: "rad", paper: [0.125, 125], around: aroundDeltaL },
    eta: { label: "η", paper: [0.3, 0.9], around: (value) => [Math.min(0.3, value - 0.05), Math.max(0.9, value + 0.05)] },
  },
  create: createMaps,
};

export const CURVES = {
  view: "atlas-curves",
  legend: "Least time",
  explanation: "χ is the phase in radians, over the ratio of thrust to gravity.",
  path: "v1/atlas/min-time/slice",
  points: { points: 2000 },
  spacings: [LOG, LINEAR],
  variables: {
    chi: { label: "χ", paper: [PAPER_CHI.min, PAPER_CHI.max], around: (value) => [Math.min(PAPER_CHI.min, value / 3), Math.max(PAPER_CHI.max, 3 * value)] },
  },
  create: createCurves,
};
