// Forms from a description: a list of groups { legend, fields, when? }. A field has
//
//   path     its dotted path in the request ("orbit.radius_km"; "state.0" for a list), which is
//            also its name in the URL
//   label, unit?, hint?, placeholder?, value? (the default), wide? (takes a whole row)
//   type?    "number" by default, "text", or "list" (of numbers)
//   options? [value, label] pairs, which make it a menu
//   when?    a function of all the values: the field is shown and sent only if it is true
//   local?   true for a field that steers the page and is not sent
//
// Values are text. An empty field is not sent. Text that is no number is sent as it is, so that
// the service, which alone judges inputs, can name the fault.

import { el, fill } from "./dom.js";
import { readInputs, writeInputs } from "./url.js";

const TYPING_PAUSE_MS = 150;
const DECIMAL = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;

const fieldsOf = (groups) => groups.flatMap((group) => group.fields);
const applies = (item, values) => item.when?.(values) ?? true;
const activeFields = (groups, values) =>
  fieldsOf(groups.filter((group) => applies(group, values))).filter((f) => applies(f, values));

function storedValues(view, groups) {
  const stored = readInputs(view);
  const value = ({ path, options, value = options?.[0]?.[0] ?? "" }) => {
    const allowed = !options?.length || options.some(([key]) => String(key) === stored[path]);
    return (allowed ? stored[path] : null) ?? String(value);
  };
  return Object.fromEntries(fieldsOf(groups).map((field) => [field.path, value(field)]));
}

function parse(text, { type }) {
  if (type === "list")
    return text
      .split(/[\s,;]+/)
      .filter(Boolean)
      .map((item) => parse(item, {}));
  const plain = text.replace("−", "-");
  return type !== "text" && DECIMAL.test(plain) && Number.isFinite(+plain) ? +plain : text;
}

function toBody(groups, values) {
  const body = {};
  for (const field of activeFields(groups, values).filter(({ local }) => !local)) {
    const keys = field.path.split(".");
    const text = values[field.path].trim();
    if (text === "") continue;
    const descend = (parent, key, i) => (parent[key] ??= /^\d+$/.test(keys[i + 1]) ? [] : {});
    keys.slice(0, -1).reduce(descend, body)[keys.at(-1)] = parse(text, field);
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

  /** Shows a fault beside its field, or under its group if it is about several fields. */
  function place({ field, detail }) {
    const path = field.replace(/\[(\d+)\]/g, ".$1");
    const list = controls.get(path.replace(/\.\d+.*/, ""));
    const control = controls.get(path) ?? list;
    const within = (each) => !each.element.hidden && each.field.path.startsWith(`${path}.`);
    if (control && !control.element.hidden) {
      control.input.ariaInvalid = "true";
      fill(control.error, detail);
    } else {
      const section = sections.find(({ own }) => own.some(within));
      if (section) fill(section.error, detail);
    }
  }

  /** Shows the problem document that `source` was given, or takes it away if it is null. */
  function showProblem(problem, source) {
    problems.set(source, problem?.errors ?? []);
    for (const { error } of [...controls.values(), ...sections]) fill(error);
    for (const { input } of controls.values()) input.ariaInvalid = null;
    [...problems.values()].flat().forEach(place);
  }

  /** Fills a menu that was described with no options, and keeps its value if it can. */
  function setOptions(path, options) {
    fill(controls.get(path).input, menuItems(options));
    const kept = options.some(([key]) => String(key) === values[path]);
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
    values: () => ({ ...values }),
    body: () => toBody(groups, values),
  };
}
