// A flight plan against time: the timeline, the mean elements and the burn table, over one span.

import { button, card, el, fill, table } from "../lib/dom.js";
import { duration, number } from "../lib/format.js";
import { createPlot } from "../lib/plot.js";

const MAX_ROWS = 1000;
const SHORTEST_SPAN_S = 600;
const ZOOM = 4;
const NOTABLE_PART = 0.25; // of a unit vector
/** By the axis of RTN, and then by the sign. */
const DIRECTIONS = [
  ["Outward", "Inward"],
  ["Prograde", "Retrograde"],
  ["Normal", "Anti-normal"],
];
const LANES = {
  Prograde: "--accent",
  Retrograde: "--second",
  Normal: "--third",
  "Anti-normal": "--third",
  Outward: "--fourth",
  Inward: "--fourth",
  Shadow: "--edge",
  "No burn": "--error",
};

export const utcText = (date) => date.slice(0, 19).replace("T", " ");

/** Milliseconds since 1970 of a date in ISO 8601 or from Plotly. With no offset it is in UTC. */
function instant(date) {
  const text = date.replace(" ", "T").replace(/T\d\d$/, "$&:00");
  return Date.parse(/T[^Z+-]*$/.test(text) ? `${text}Z` : text);
}

/** The names of the notable parts of a burn's direction, the largest first. */
const directionNames = ({ direction_rtn }) =>
  direction_rtn
    .map((part, axis) => ({ size: Math.abs(part), name: DIRECTIONS[axis][part < 0 ? 1 : 0] }))
    .filter(({ size }) => size >= NOTABLE_PART)
    .sort((a, b) => b.size - a.size)
    .map(({ name }) => name);

const components = ({ direction_rtn }) =>
  direction_rtn.map((part) => (Number(part.toFixed(3)) + 0).toFixed(3));

/** Every span of the timeline, as { lanes, from, to, text, burn? } in seconds from the start. */
function spansOf(plan, secondsAt) {
  const burns = plan.burns.map((burn, i) => ({
    lanes: directionNames(burn),
    from: burn.start_s,
    to: burn.start_s + burn.duration_s,
    burn: { ...burn, number: i + 1 },
    text:
      `Burn ${i + 1}: ${utcText(burn.start_utc)}<br>${duration(burn.duration_s)}, ` +
      `${number(burn.delta_v_m_s)} m/s<br>RTN ${components(burn).join(", ")}`,
  }));
  const other =
    (lane) =>
    ([from, to]) => ({ lanes: [lane], from, to, text: `${lane}: ${duration(to - from)}` });
  const windows = plan.constraints.no_burn.map(({ start, end }) => [start, end].map(secondsAt));
  const shadows = plan.history?.shadows_s ?? [];
  return [...burns, ...shadows.map(other("Shadow")), ...windows.map(other("No burn"))];
}

/** The plots that `history` has data for, as [title, axis title, series by name]. */
function chartsOf(history) {
  if (!history) return [];
  const { longitude_deg, node_offset_deg, inclination_offset_deg } = history;
  const heights = {
    Mean: history.altitude_km,
    Apogee: history.apogee_altitude_km,
    Perigee: history.perigee_altitude_km,
  };
  const plane = { Node: node_offset_deg, Inclination: inclination_offset_deg };
  return [
    ["Altitude", "Altitude (km)", heights],
    longitude_deg
      ? ["Longitude", "Mean longitude (° east)", { Longitude: longitude_deg }]
      : ["Phase", "Ahead of the slot (°)", { Phase: history.phase_deg }],
    inclination_offset_deg
      ? ["Plane", "Less the target's (°)", plane]
      : ["Plane", "Inclination (°)", { Inclination: history.inclination_deg }],
    ["Eccentricity", "Mean eccentricity", { Eccentricity: history.eccentricity }],
  ];
}

function burnTable(spans) {
  const headings = ["Burn", "Start (UTC)", "Duration", "ΔV (m/s)", "Mainly", "R", "T", "N"];
  const row = ({ burn, lanes }) => [
    burn.number,
    utcText(burn.start_utc),
    duration(burn.duration_s),
    number(burn.delta_v_m_s),
    lanes[0],
    ...components(burn),
  ];
  return table("Burns", headings, spans.slice(0, MAX_ROWS).map(row));
}

/** Fills `parent`, which must be on the page. A zoom in any plot narrows them all, and the table. */
export function showCharts(parent, plan) {
  const [start_ms, whole_s] = [instant(plan.initial_state.epoch), plan.time_of_flight_s];
  const secondsAt = (date) => (instant(date) - start_ms) / 1000;
  // Plotly reads a number as local time, and text without an offset as it stands.
  const dateAt = (time_s) => new Date(start_ms + 1000 * time_s).toISOString().slice(0, -1);
  const spans = spansOf(plan, secondsAt);
  const used = new Set(spans.flatMap((span) => span.lanes));
  const lanes = Object.keys(LANES).filter((lane) => used.has(lane));
  let [from, to] = [0, whole_s];

  const events = {
    plotly_relayout(change) {
      const ends = [change["xaxis.range[0]"], change["xaxis.range[1]"]];
      const isReset = change["xaxis.autorange"] || change["xaxis.range"];
      if (isReset) return reset();
      if (!ends[0] && !ends[1]) return;
      const [first, last] = ends.map((end, i) => (end ? secondsAt(end) : [from, to][i]));
      show((first + last) / 2, last - first);
    },
    // Plotly first goes back to the span that it was last given.
    plotly_doubleclick: () => setTimeout(reset),
  };
  const hint = "A burn is in the row of each direction that takes a quarter or more of its thrust.";
  const timeline = createPlot("Timeline", { hint, events });
  timeline.area.style.height = `${7.5 + 1.7 * Math.max(lanes.length, 1)}rem`;
  const charts = chartsOf(plan.history).map(([title, y, series]) => ({
    plot: createPlot(title, { events, size: "medium" }),
    series: Object.entries(series).filter(([, values]) => values),
    y,
  }));
  const [burns, count] = [el("div"), el("p", { class: "hint" })];
  const move = (shift, scale) => () =>
    show((from + to) / 2 + shift * (to - from), scale * (to - from));
  const reset = () => show(0, whole_s);
  const controls = [
    button("Zoom in", move(0, 1 / ZOOM)),
    button("Zoom out", move(0, ZOOM)),
    button("Earlier", move(-0.8, 1)),
    button("Later", move(0.8, 1)),
    button("Whole flight", reset),
  ];

  function lane(name, visible) {
    const own = visible.filter((span) => span.lanes.includes(name));
    const color = LANES[name];
    const bars = {
      x: own.flatMap((span) => [dateAt(span.from), dateAt(span.to), null]),
      y: own.flatMap(() => [name, name, null]),
      mode: "lines",
      line: { color, width: 16, simplify: false },
      hoverinfo: "skip",
    };
    // A tick keeps a span in sight when it is narrower than a pixel.
    const ticks = {
      name,
      x: own.map((span) => dateAt((Math.max(span.from, from) + Math.min(span.to, to)) / 2)),
      y: own.map(() => name),
      text: own.map((span) => span.text),
      mode: "markers",
      marker: { symbol: "line-ns", size: 11, line: { color, width: 0.6 } },
      hoverinfo: "text",
    };
    return [bars, ticks];
  }

  function show(middle_s, length_s) {
    const length = Math.min(Math.max(length_s, SHORTEST_SPAN_S), whole_s);
    from = Math.min(Math.max(middle_s - length / 2, 0), whole_s - length);
    to = from + length;
    const isWhole = length === whole_s;
    const idle = [length <= SHORTEST_SPAN_S, isWhole, from <= 0, to >= whole_s - 1e-3, isWhole];
    for (const [i, control] of controls.entries()) control.disabled = idle[i];

    const x = () => ({ title: "UTC", type: "date", range: [dateAt(from), dateAt(to)] });
    const visible = spans.filter((span) => span.to > from && span.from < to);
    const rows = { categoryarray: lanes, range: [lanes.length - 0.5, -0.5], showgrid: false };
    timeline.draw(
      lanes.flatMap((name) => lane(name, visible)),
      { x: x(), y: { type: "category", fixedrange: true, ticksuffix: " ", ...rows }, showlegend: false },
    );
    for (const { plot, series, y } of charts) {
      const times = plan.history.time_s;
      const step = whole_s / (times.length - 1);
      const cut = (values) => values.slice(Math.floor(from / step), Math.ceil(to / step) + 1);
      const dates = cut(times).map(dateAt);
      const trace = ([name, values], i) => ({
        name,
        x: dates,
        y: cut(values),
        mode: "lines",
        line: { width: i ? 1 : 2 },
      });
      plot.draw(series.map(trace), { x: x(), y: { title: y, fixedrange: true } });
    }

    const listed = visible.filter((span) => span.burn);
    const rest = listed.length > MAX_ROWS ? ` The first ${MAX_ROWS} are listed: zoom in.` : "";
    const frame = "R, T and N are the radial, transverse and normal parts of the direction.";
    fill(count, `${listed.length} of ${plan.burns.length} are in the span shown.${rest} ${frame}`);
    fill(burns, burnTable(listed));
  }

  timeline.element.append(el("div", { class: "buttons" }, controls));
  const pair = el("div", { class: "pair" }, charts.map(({ plot }) => plot.element));
  fill(parent, timeline.element, charts.length > 0 && pair, card("Burns", count, burns));
  reset();
}
