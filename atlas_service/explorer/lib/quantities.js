// Reads numbers as people type them: with a unit, a decimal comma or grouped digits.
//
// A reading is { value }, or { fault, choices? }: the rest of a sentence that starts with the
// field's label, and texts that would mend it.

import { UNITS } from "../unit-table.js";

const SIGNS = { µ: "u", μ: "u", "²": "2", "³": "3", "^": "", "°": "deg", º: "deg", "˚": "deg" };
const NUMBER_AND_UNIT = /^([-+]?[\d.,][\d.,'’\s]*(?:e[-+]?\d+)?)(\D.*)?$/is;
const EITHER_WAY = /^[-+]?[1-9]\d{0,2},\d{3}$/; // 1,200 is a fraction, or over a thousand
const GROUP_MARKS = { ".": ",", ",": "." }; // by decimal mark
const SIDE = /^(.*[\d°g\s])(e|w|east|west)$/i;

const writtenWith = (mark) =>
  new RegExp(
    `^[-+]?(?=[${mark}]?\\d)(\\d*|[1-9]\\d{0,2}(( \\d{3})+|([${GROUP_MARKS[mark]}]\\d{3})+))` +
      `([${mark}]\\d*)?(e[-+]?\\d+)?$`,
    "i",
  );

/** The unit that `text` spells, as { symbol, dimension, size }, or undefined. */
export function findUnit(text = "") {
  const letters = [...text.replace(/\s|\.$/g, "")];
  const spelling = letters.map((letter) => SIGNS[letter] ?? letter).join("");
  const unit = UNITS.get(spelling.toLowerCase());
  const isSymbol = spelling.toLowerCase() === unit?.symbol.toLowerCase();
  return isSymbol && unit.case_matters && spelling !== unit.symbol ? undefined : unit;
}

/** `value` in another unit. The rounding makes 15 mN the very number that 0.015 N is. */
export const convert = (value, from, to) =>
  from.size === to.size ? value : Number(((value * from.size) / to.size).toPrecision(15));

function unitFault(typed, own) {
  if (!own) return `takes a number alone: leave out “${typed}”.`;
  const alike = [...UNITS.values()].filter(({ dimension }) => dimension === own.dimension);
  const symbols = new Set(alike.map(({ symbol }) => symbol));
  return `cannot be in “${typed}”. Use any of ${[...symbols].join(", ")}.`;
}

/** The reading of `text` in `unit`, which is also the unit of a bare number. */
export function readQuantity(text, unit) {
  const match = NUMBER_AND_UNIT.exec(text.trim().replace(/[−–]/g, "-"));
  const figure = match?.[1].trim().replace(/['’\s]/g, " ") ?? "";
  const typed = match?.[2]?.trim() ?? "";
  const mark = Object.keys(GROUP_MARKS).find((each) => writtenWith(each).test(figure));
  if (!mark) return { fault: `should be a number, not “${text}”.` };
  if (EITHER_WAY.test(figure)) {
    const choices = ["", "."].map((sign) => `${+figure.replace(",", sign)} ${typed}`.trim());
    return { fault: `is ambiguous: “${text}” may be ${choices.join(" or ")}.`, choices };
  }
  let value = +figure.replaceAll(GROUP_MARKS[mark], "").replaceAll(" ", "").replace(",", ".");
  if (typed && typed !== unit) {
    const [given, own] = [findUnit(typed), findUnit(unit)];
    if (!own || given?.dimension !== own.dimension) return { fault: unitFault(typed, own) };
    value = convert(value, given, own);
  }
  return Number.isFinite(value) ? { value } : { fault: "is too large: check its exponent." };
}

/** The reading of `137 W`, `19,2°E` or `-137`, in degrees east. */
export function readLongitude(text) {
  const [, angle = text, side = ""] = SIDE.exec(text) ?? [];
  const { value } = readQuantity(angle, "°");
  if (!(Math.abs(value) <= 360) || (side && value < 0))
    return { fault: `should be like 137 W or 19.2 E, not “${text}”.` };
  return { value: /^w/i.test(side) ? -value : value };
}

/** The items of a list, or null if its commas may both separate them and mark decimals. */
function splitList(text) {
  if (text.includes(";")) return text.split(";").filter((item) => item.trim());
  const items = text.split(/\s*,?\s+(?=[-+−–\d.])|\s*,\s+/);
  const commas = text.split(",").length - 1;
  if (!items.some((item) => item.includes(","))) return items;
  if (items.length > 1) return /,\s/.test(text) ? null : items;
  return commas > 1 || text.includes(".") ? text.split(",") : null;
}

/** The reading of a list. Between semicolons or spaces, a comma is a decimal one. */
export function readList(text, unit) {
  const items = splitList(text.replace(/[\s,]+$/, ""));
  if (!items)
    return { fault: "is ambiguous: a comma may be decimal. Put semicolons between the values." };
  const readings = items.map((item) => readQuantity(item.trim(), unit));
  const { fault } = readings.find((reading) => reading.fault) ?? {};
  return fault ? { fault } : { value: readings.map(({ value }) => value) };
}
