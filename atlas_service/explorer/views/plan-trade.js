// The trade curve of the Plan view. It stays up when a deadline is refused, to offer a better one.

import { el, fill, warnings } from "../lib/dom.js";
import { DAY_S, roundedUp, timeUnit } from "../lib/format.js";
import { createOutput } from "../lib/output.js";
import { createPlot } from "../lib/plot.js";

const POINTS = 120;
const DEADLINE_DIGITS = 4;

/** A short deadline in days. It is rounded up, or the fastest point would be too soon. */
const deadlineDays = (seconds) => roundedUp(seconds / DAY_S, DEADLINE_DIGITS);

/** `onPick` is given the deadline, in days, of a point that is clicked. */
export function createTrade(form, onPick) {
  const output = createOutput({ showProblem: (problem) => problem && form.worded(problem) });
  const notes = el("div", { class: "stack" });
  const chart = createPlot("ΔV against time", {
    hint: "Click the curve to set the deadline.",
    events: { plotly_click: ({ points }) => onPick(deadlineDays(points[0].customdata)) },
  });
  output.element.id = "trade";
  output.element.append(chart.element, notes);
  let asked, curve, current;

  function draw() {
    if (!curve?.points.length) return;
    const unit = timeUnit(curve.points.at(-1).time_of_flight_s);
    const series = (name, points, style) => ({
      name,
      x: points.map((point) => point.time_of_flight_s / unit.seconds),
      y: points.map((point) => point.delta_v_m_s),
      customdata: points.map((point) => point.time_of_flight_s),
      hovertemplate: `%{y:.4~r} m/s in %{x:.4~r} ${unit.name}<extra></extra>`,
      ...style,
    });
    const shown = ({ time_of_flight_s }) => time_of_flight_s >= curve.points[0].time_of_flight_s;
    const impulsive = { mode: "lines", line: { color: "--muted", dash: "dot", width: 1.5 } };
    const dot = { mode: "markers", marker: { color: "--second", size: 12 } };
    chart.draw(
      [
        series("Low thrust", curve.points, { mode: "lines", line: { width: 2.5 } }),
        series("Two impulses", curve.impulsive.filter(shown), impulsive),
        series("This plan", current ? [current] : [], dot),
      ],
      {
        x: { title: `Time of flight (${unit.name})`, rangemode: "tozero" },
        y: { title: "ΔV (m/s)", rangemode: "tozero" },
        hoverdistance: 40,
      },
    );
  }

  /** Takes the mark away, and fetches the curve if anything but the limit has changed. */
  function update({ orbit, spacecraft, phase_deg }) {
    mark(null);
    const body = { orbit, spacecraft, phase_deg, points: POINTS };
    const failed = output.element.dataset.state === "failed";
    if (JSON.stringify(body) === asked && !failed) return;
    asked = JSON.stringify(body);
    if (phase_deg === 0) return output.clear();
    output.load({ path: "v1/rephasing/trade", body }, (answer) => {
      curve = answer;
      fill(notes, warnings(form.labelled(curve.warnings)));
      draw();
    });
  }

  function mark(estimate) {
    current = estimate;
    draw();
  }

  return { element: output.element, update, mark };
}
