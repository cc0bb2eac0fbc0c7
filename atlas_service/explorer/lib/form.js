// Forms from a description: a list of groups { legend, fields, when?, names? }. `names` holds, by
// path, what messages call the inputs that have no field of their own. A field has
//
//   path     its dotted path in the request ("orbit.radius_km"; "state.0" for a list), which is
//            also its name in the URL
//   label, unit?, hint?, placeholder?, value? (the default), wide? (takes a whole row)
//   type?    "number" by default, "text", "longitude" or "list" (of numbers)
//   bareUnit? the unit of a number alone, for a field that shows no `unit`
//   sentAs?  { path, unit?, label? }, where the request has another name or unit for it
//   standsFor? further paths that messages should call by its label
//   item?    what messages call one of its values, if it is a list
//   required? true if it may not be empty, or a remedy for when it is: { label, changes }
//   options? [value, label] pairs, which make it a menu
//   when?    a function of all the values: the field is shown and sent only if it is true
//   local?   true for a field that steers the page and is not sent
//
// Values are text, and a number may have any unit of its kind. An empty field is not sent, unless it
// is required. Text that cannot be read is sent as it is. The service refuses it, and the form
// then says why it could not be read.

import { button, el, fill } from "./dom.js";
import { convert, findUnit, readList, readLongitude, readQuantity } from "./quantities.js";
import { fieldAt, remedies, sentPath, worded } from "./refusals.js";
import { readInputs, writeInputs } from "./url.js";

const TYPING_PAUSE_MS = 150;

const fieldsOf = (groups) => groups.flatMap((group) => group.fields);
const applies = (item, values) => item.when?.(values) ?? true;
const activeFields = (groups, values) =>
  fieldsOf(groups.filter((group) => applies(group, values))).filter((f) => applies(f, values));

function storedValues(view, groups) {
  const stored = readInputs(view);
  const value = ({ path, sentAs, options, value = options?.[0]?.[0] ?? "" }) => {
    // A link may hold the value under the request's own name, and so in the request's unit.
    if (sentAs?.unit && stored[sentAs.path]) stored[path] ??= `${stored[sentAs.path]} ${sentAs.unit}`;
    const allowed = !options?.length || options.some(([key]) => String(key) === stored[path]);
    return (allowed ? stored[path] : null) ?? String(value);
  };
  return Object.fromEntries(fieldsOf(groups).map((field) => [field.path, value(field)]));
}

/** The reading of a field's text: see quantities.js. */
function read(text, { type, options, bareUnit, unit = bareUnit, sentAs }) {
  if (text === "") return { fault: "is empty: fill it in." };
  if (type === "text") return { value: text };
  if (type === "list") return readList(text, unit);
  if (type === "longitude") return readLongitude(text);
  const reading = readQuantity(text, unit);
  if (reading.fault) return options ? { value: text } : reading;
  if (!sentAs?.unit) return reading;
  return { value: convert(reading.value, findUnit(unit), findUnit(sentAs.unit)) };
}

function toBody(groups, values) {
  const body = {};
  for (const field of activeFields(groups, values).filter(({ local }) => !local)) {
    const keys = sentPath(field).split(".");
    const text = values[field.path].trim();
    if (text === "" && !field.required) continue;
    const { value = field.type === "list" ? [text] : text } = read(text, field);
    const descend = (parent, key, i) => (parent[key] ??= /^\d+$/.test(keys[i + 1]) ? [] : {});
    keys.slice(0, -1).reduce(descend, body)[keys.at(-1)] = value;
  }
  return body;
}

/** The request body of any view's form, from the URL and the defaults. */
export const storedBody = (view, groups) => toBody(groups, storedValues(view, groups));

const menuItems = (options) => options.map(([value, label]) => el("option", { value }, label));

function createControl(view, field) {
  const id = `${view}.${field.path}`;
  const shared = { id, name: field.path, "aria-describedby": `${id}.error` };
  const input = field.options
    ? el("select", shared, menuItems(field.options))
    : el("input", { ...shared, placeholder: field.placeholder, spellcheck: "false" });
  const error = el("p", { class: "error", id: `${id}.error` });
  const element = el(
    "div",
    { class: field.wide ? "field wide" : "field" },
    el("label", { for: id }, field.label, field.unit && el("span", {}, ` (${field.unit})`)),
    input,
    field.hint && el("p", { class: "hint" }, field.hint),
  );
  return { field, input, error, element };
}

/** The form of `view`. `onChange` is called when typing pauses, and after `set`. */
export function createForm(view, groups, onChange) {
  const values = storedValues(view, groups);
  const controls = new Map(fieldsOf(groups).map((f) => [f.path, createControl(view, f)]));
  const sections = groups.map((group) => {
    const own = group.fields.map(({ path }) => controls.get(path));
    const error = el("p", { class: "error" });
    const parts = own.map((control) => [control.element, control.error]);
    const element = el("fieldset", {}, el("legend", {}, group.legend), parts, error);
    return { group, own, error, element };
  });
  const element = el(
    "form",
    { autocomplete: "off" },
    sections.map((each) => each.element),
  );
  const problems = new Map();
  let pause;

  function refresh() {
    for (const { group, element } of sections) element.hidden = !applies(group, values);
    for (const { field, element, input } of controls.values()) {
      element.hidden = !applies(field, values);
      if (input.value !== values[field.path]) input.value = values[field.path];
    }
  }

  /** Changes some values, by path, without calling `onChange`. */
  function store(changes) {
    for (const [path, value] of Object.entries(changes)) values[path] = String(value);
    refresh();
    const entries = activeFields(groups, values).map(({ path }) => [path, values[path]]);
    writeInputs(view, Object.fromEntries(entries));
  }

  function set(changes, delay_ms = 0) {
    store(changes);
    clearTimeout(pause);
    pause = setTimeout(() => element.isConnected && onChange(), delay_ms);
  }

  const shownFields = () => activeFields(groups, values);
  const wordsOf = (said) => worded(said, groups, [...shownFields(), ...fieldsOf(groups)]);
  const offer = ({ label, changes }) => button(label, () => set(changes), { class: "remedy" });

  /** The form's own words and remedies, if the text of `field` cannot be read. */
  function unreadable(field) {
    const text = values[field.path].trim();
    const { fault, choices = [] } = text || field.required ? read(text, field) : {};
    if (!fault) return null;
    const offers = choices.map((each) => ({ label: `Use ${each}`, changes: { [field.path]: each } }));
    if (!text && field.required.label) offers.push(field.required);
    return [`${field.label} ${fault}`, offers.map(offer)];
  }

  /**
   * Shows a fault beside its field, or under its group if it is about several fields. Returns the
   * label of that place, or undefined if there is none.
   */
  function place(fault, problem) {
    const [path, fields, words] = [fault.field, shownFields(), wordsOf(fault)];
    const field = fieldAt(path, fields);
    if (field) {
      const { input, error } = controls.get(field.path);
      input.ariaInvalid = "true";
      fill(error, unreadable(field) ?? [words, remedies(problem, field).map(offer)]);
      return field.label;
    }
    const within = ({ field }) => fields.includes(field) && field.path.startsWith(`${path}.`);
    const section = sections.find(({ own }) => own.some(within));
    if (section) fill(section.error, words);
    return section?.group.legend;
  }

  /**
   * Shows the problem document that `source` was given, or takes it away if it is null. Returns
   * what is left to say in place of the results.
   */
  function showProblem(problem, source) {
    problems.set(source, problem);
    for (const { error } of [...controls.values(), ...sections]) fill(error);
    for (const { input } of controls.values()) input.ariaInvalid = null;
    const placeAll = (each) => (each?.errors ?? []).map((fault) => place(fault, each));
    const places = new Map([...problems].map(([key, each]) => [key, placeAll(each)])).get(source);
    if (!problem) return "";
    if (places.length && places.every(Boolean))
      return `See the note under ${[...new Set(places)].join(" and ")}.`;
    const rest = (problem.errors ?? []).filter((_, i) => !places[i]);
    return rest.length ? rest.map(wordsOf).join(" ") : wordsOf(problem);
  }

  /** Fills a menu that was described with no options, and keeps its value if it can. */
  function setOptions(path, options) {
    fill(controls.get(path).input, menuItems(options));
    // An emptied menu keeps its choice, for the options that come next.
    const kept = !options.length || options.some(([key]) => String(key) === values[path]);
    store(kept ? {} : { [path]: options[0]?.[0] ?? "" });
  }

  element.addEventListener("submit", (event) => event.preventDefault());
  element.addEventListener("input", ({ target }) => {
    set({ [target.name]: target.value }, TYPING_PAUSE_MS);
  });
  refresh();
  return {
    element,
    set,
    setOptions,
    /** Records the values in the URL, and forgoes an `onChange` that is still to come. */
    settle() {
      clearTimeout(pause);
      store({});
    },
    showProblem,
    /** The text of a problem or a warning, with the form's labels and units. */
    worded: wordsOf,
    /** Warnings in those words, each after the name of `whose` it is, if that is given. */
    labelled: (list, whose) =>
      list.map((each) => ({ message: (whose ? `${whose}: ` : "") + wordsOf(each) })),
    values: () => ({ ...values }),
    body: () => toBody(groups, values),
  };
}
