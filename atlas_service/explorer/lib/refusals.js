// The service's refusals in the page's words: labels for field names, and figures to click.

import { duration, roundedUp, timeUnit } from "./format.js";
import { convert, findUnit } from "./quantities.js";

const NAME = /\b[a-z]\w*(?:\.\w+|\[\d+\])*/g;
const SECONDS_AND_DAYS = /([\d.e+]+) s \([\d.e+-]+ days\)/g;
/** The members of a problem document that give the least value that would do, with their units. */
const LEAST = { min_time_of_flight_s: "s", min_delta_v_m_s: "m/s", min_impulse_cap_m_s: "m/s" };

/** A path as forms write it: `state[0]` is `state.0`. */
export const dotted = (path) => path.replace(/\[(\d+)\]/g, ".$1");

export const sentPath = (field) => field.sentAs?.path ?? field.path;

function labelOf(name, fields) {
  const path = dotted(name);
  const field =
    fields.find((each) => sentPath(each) === path) ??
    fields.find((each) => sentPath(each).endsWith(`.${path}`)) ??
    fields.find((each) => each.type === "list" && path.startsWith(`${each.path}.`));
  return field?.sentAs?.label ?? field?.label;
}

function leastText(name, problem) {
  if (!Object.hasOwn(LEAST, name) || !(problem[name] > 0)) return undefined;
  return LEAST[name] === "s" ? duration(problem[name]) : `${roundedUp(problem[name])} m/s`;
}

/** `detail` with the labels of `fields`, and the figures of `problem`, in place of their names. */
export const reword = (detail, problem, fields) =>
  detail
    .replace(/ Allow (at least )?min_\w+\./, "")
    .replace(SECONDS_AND_DAYS, (_, seconds) => duration(+seconds))
    .replace(NAME, (name, at) => {
      // Within a sentence, a name such as "epoch" is an ordinary word.
      if (at > 0 && !/[_.]/.test(name)) return name;
      return labelOf(name, fields) ?? leastText(name, problem) ?? name;
    });

/** The remedies for `field` that the figures of `problem` give, each as { label, changes }. */
export function remedies(problem, field) {
  const own = findUnit(field.unit);
  return Object.entries(LEAST)
    .filter(([name, unit]) => problem[name] > 0 && findUnit(unit).dimension === own?.dimension)
    .map(([name, unit]) => {
      const least = convert(problem[name], findUnit(unit), own);
      const shown = unit === "s" ? timeUnit(problem[name]) : null;
      if (!shown || shown.seconds === own.size) {
        const value = roundedUp(least);
        return { label: `Use ${value} ${field.unit}`, changes: { [field.path]: value } };
      }
      const text = `${roundedUp(problem[name] / shown.seconds)} ${shown.name}`;
      return { label: `Use ${text}`, changes: { [field.path]: text } };
    });
}
