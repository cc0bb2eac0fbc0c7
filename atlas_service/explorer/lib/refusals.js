// The service's refusals and warnings in the page's words: its labels, the units of its fields, and
// figures to click. A message comes as `parts`: plain words, names of inputs, and figures.

import { quantity, roundedUp, timeUnit } from "./format.js";
import { convert, findUnit } from "./quantities.js";

/** The members of a problem document that give the least value that would do, with their units. */
const LEAST = { min_time_of_flight_s: "s", min_delta_v_m_s: "m/s", min_impulse_cap_m_s: "m/s" };
const FILES = ["elements", "elements.text", "start.elements", "target.elements"];
const ROUNDINGS = { min_: roundedUp, max_: (value) => -roundedUp(-value) };

export const sentPath = (field) => field.sentAs?.path ?? field.path;

/** The one of `fields` that gives the input at `path`, or a list that holds it. */
export const fieldAt = (path, fields) =>
  fields.find((each) => sentPath(each) === path || each.standsFor?.includes(path)) ??
  fields.find((each) => path.startsWith(`${each.path}.`));

function labelOf(path, groups, fields) {
  const field = fieldAt(path, fields) ?? fields.find((each) => sentPath(each).endsWith(`.${path}`));
  if (field?.item && path !== field.path)
    return `${field.item} ${parseInt(path.slice(field.path.length + 1)) + 1}`;
  if (field) return field.sentAs?.label ?? field.label;
  if (FILES.includes(path)) return "the file";
  const holds = (group) => group.fields.some((each) => each.path.startsWith(`${path}.`));
  return groups.find((group) => group.names?.[path])?.names[path] ?? groups.find(holds)?.legend;
}

/** The unit of `field` if it fits the figure, unless a time would then be hard to read. */
function unitFor({ name, value, unit }, field) {
  const [given, own] = [findUnit(unit), findUnit(field?.unit)];
  const fits = own && own.dimension === given?.dimension;
  if (given?.dimension === "time" && !name.endsWith("isp_s")) {
    const size = fits ? Math.abs(convert(value, given, own)) : 0;
    return size >= 1 && size < 1e4 ? field.unit : timeUnit(Math.abs(value) * given.size).name;
  }
  if (fits) return field.unit;
  return given?.dimension === "angle" ? "°" : unit;
}

function valueIn(unit, part) {
  const [from, to] = [findUnit(part.unit), findUnit(unit)];
  return from ? convert(part.value, from, to) : part.value;
}

const withUnit = (text, unit) => `${text}${unit === "°" ? "" : " "}${unit}`;

/** A bound is rounded inwards, so that it holds when it is typed back. */
function figureText(part, field) {
  const [unit, round] = [unitFor(part, field), ROUNDINGS[part.name.slice(0, 4)]];
  const value = valueIn(unit, part);
  if (round) return withUnit(round(value), unit);
  if (value !== part.value || part.text === part.name) return quantity(value, unit);
  return Number.isNaN(+part.text) ? part.text : withUnit(part.text, unit);
}

/**
 * The text of a problem, of one of its `errors` or of a warning, for a form of these `groups`. Of
 * two fields for one input, the first in `fields` is named.
 */
export function worded(said, groups = [], fields = groups.flatMap((group) => group.fields)) {
  if (!said.parts) return said.detail ?? said.message ?? "";
  const [first, , third] = said.parts;
  const isRepeated = first.field && first.field === third?.field && said.parts[1].text === ": ";
  const about = said.field ?? said.parts.find((part) => part.field)?.field;
  const field = about && fieldAt(about, fields);
  return said.parts.slice(isRepeated ? 2 : 0).reduce((text, part) => {
    if (part.value !== undefined) return text + figureText(part, field);
    const label = part.field && labelOf(part.field, groups, fields);
    if (!label) return text + part.text;
    const opens = text === "" || text.endsWith(". ");
    return text + (opens ? label[0].toUpperCase() + label.slice(1) : label);
  }, "");
}

/** The remedies for `field` that the figures of `problem` give, each as { label, changes }. */
export function remedies(problem, field) {
  const own = findUnit(field.unit);
  return Object.entries(LEAST)
    .filter(([name, unit]) => problem[name] > 0 && findUnit(unit).dimension === own?.dimension)
    .map(([name, unit]) => {
      const least = { name, unit, value: problem[name] };
      const shown = unitFor(least, field);
      const value = roundedUp(valueIn(shown, least));
      const text = withUnit(value, shown);
      return { label: `Use ${text}`, changes: { [field.path]: shown === field.unit ? value : text } };
    });
}
