// The Flight plan view: a real satellite into its slot, under the real forces.

import { button, el, fill, layout } from "../lib/dom.js";
import { createForm } from "../lib/form.js";
import { DAY_S, roundedUp } from "../lib/format.js";
import { createOutput } from "../lib/output.js";
import { shareButtons } from "../lib/share.js";
import { linkTo } from "../lib/url.js";
import { createEstimate } from "./flight-estimate.js";
import { createFileChooser } from "./flight-file.js";
import { flightBody, GROUPS, isChanged, obstacle, PRESETS, suppliedBy, valuesOf } from "./flight-inputs.js";
import { createResults } from "./flight-results.js";

const PURPOSE = "The burns that take a real satellite into its slot, under the real forces.";
const HINT = "A plan takes seconds, or about a minute for a year in low orbit.";

// Too large for the URL, so they are kept here while other views are shown.
const opened = { file: null, member: null };
let finished = null; // the newest plan, and as `key` the request that it answers
let isArriving = false;

/**
 * Shows a fleet's member, { name, object_id?, request, plan? }, in this view. The Back button
 * returns to the view on show.
 */
export function openFlight(member) {
  opened.member = member;
  isArriving = true;
  location.hash = linkTo("flight");
}

/** Folds the groups that few flights need. Returns a function that opens those in use. */
function fold(form) {
  const fieldsets = [...form.element.querySelectorAll("fieldset")];
  const folds = GROUPS.flatMap((group, i) => {
    if (!group.folded) return [];
    const details = el("details", {}, el("summary", {}, group.legend));
    fieldsets[i].replaceWith(details);
    details.append(fieldsets[i]);
    return [{ group, details }];
  });
  return () => {
    for (const { group, details } of folds)
      details.open ||= isChanged(group, form.values()) || !!details.querySelector(".error:not(:empty)");
  };
}

export function mount(root) {
  const form = createForm("flight", GROUPS, update);
  const unfold = fold(form);
  const [hint, remedy] = [el("span", { class: "hint" }), el("div", { class: "stack" })];
  const offers = new Map(); // the button in `remedy`, by the output whose refusal it mends
  const estimate = createEstimate(form, { showProblem });
  const output = createOutput({
    showProblem(problem, source) {
      if (problem) estimate.giveWay();
      return showProblem(problem, source);
    },
  });
  const results = createResults(() => planWith({ "match.node": "free" }));
  const chooser = createFileChooser(root, takeFile);
  const start = button("Plan the flight", plan, { class: "primary" });
  const presets = Object.entries(PRESETS).map(([name, values]) =>
    button(name, () => {
      form.set(values);
      if (opened.file) showFile();
    }),
  );

  output.element.id = "flight";
  output.element.append(...results.elements);
  const inputs = [el("div", { class: "buttons presets" }, presets), chooser.element, form.element];
  const action = el("div", { class: "buttons" }, start, hint);
  const answers = [estimate.element, action, output.element, remedy, estimate.curve];
  root.append(...layout(PURPOSE, [...inputs, shareButtons(request)], answers));

  function request() {
    return { path: "v1/flight/plan", body: flightBody(form, opened) };
  }

  /** A later arrival is offered at the deadline, whichever constraint is what binds. */
  function showProblem(problem, source) {
    const { limit } = form.values();
    const least_s = problem?.min_time_of_flight_s;
    const deadline = least_s && { deadline: "time_of_flight_days", date: "arrive_by" }[limit];
    offers.delete(source);
    if (deadline === "arrive_by") {
      const days = roundedUp(least_s / DAY_S);
      const change = source === output.element ? planWith : form.set;
      const use = () => change({ limit: "deadline", time_of_flight_days: days });
      offers.set(source, el("div", {}, button(`Use ${days} days`, use, { class: "remedy" })));
    }
    fill(remedy, [...offers.values()].slice(0, 1));
    if (!problem) return form.showProblem(null, source);
    const errors = problem.errors.map((each) => ({ ...each, field: deadline || each.field }));
    const words = form.showProblem({ ...problem, errors }, source);
    unfold();
    return words;
  }

  function showFile() {
    const { options } = opened.file;
    chooser.describe(opened.file);
    listSatellites(options);
  }

  function listSatellites(options) {
    form.setOptions("start.satellite", options);
    form.setOptions("target.satellite", options);
  }

  function takeFile(file) {
    opened.file = file;
    const { source, goal } = form.values();
    if (!file) listSatellites([]);
    if (!file) return form.set(goal === "satellite" && source !== "fleet" ? {} : { source: "file" });
    showFile();
    if (source !== "fleet") form.set(suppliedBy(file.objects ?? [], form.values()));
    const { "start.satellite": own, "target.satellite": other } = form.values();
    const another = file.options.find(([key]) => String(key) !== own);
    if (own === other && another) form.set({ "target.satellite": another[0] });
    const isGeo = file.catalog?.satellites.some((each) => each.longitude_deg !== null) ?? true;
    form.set(goal === "fleet" || (goal === "longitude" && !isGeo) ? { goal: "offset" } : {});
  }

  /** The satellite's name and designator, where they are known. */
  function identity() {
    const { source, "start.satellite": key } = form.values();
    if (source === "fleet") return opened.member;
    if (source !== "file") return {};
    const { catalog, options } = opened.file;
    const isChosen = (each) => String(each.catalog_number ?? each.name) === key;
    return catalog?.satellites.find(isChosen) ?? { name: options.find(([each]) => String(each) === key)?.[1] };
  }

  function showFinished(answer) {
    output.clear();
    output.element.dataset.state = "ready";
    results.show(answer, identity());
  }

  /** Shows all that needs no planning. Returns whether there is a flight to plan. */
  function update() {
    const lack = obstacle(form.values(), opened);
    start.disabled = Boolean(lack);
    fill(hint, lack ?? HINT);
    output.clear();
    unfold();
    if (lack) estimate.clear();
    else estimate.update(request().body);
    if (!lack && finished?.key === JSON.stringify(request())) showFinished(finished.plan);
    return !lack;
  }

  function plan() {
    form.settle();
    if (!update() || output.element.dataset.state === "ready") return;
    load();
  }

  function load() {
    const sent = request();
    output.load(sent, (answer) => {
      finished = { key: JSON.stringify(sent), plan: answer };
      estimate.giveWay();
      results.show(answer, identity());
      output.element.firstElementChild.nextElementSibling.scrollIntoView({ block: "nearest" });
    });
  }

  function planWith(changes) {
    form.set(changes);
    plan();
  }

  /** A fleet's plan has no history, so it is shown while it is planned again with one. */
  function showMember({ request: flight, plan: known }) {
    form.set(valuesOf(flight));
    form.settle();
    update();
    if (known) showFinished(known);
    if (!known?.history) load();
  }

  if (opened.file) showFile();
  if (isArriving) showMember(opened.member);
  else update();
  isArriving = false;
}
