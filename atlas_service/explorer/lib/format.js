// Numbers for reading: a point for decimals and no grouping, so that they can be typed back in.

export const DAY_S = 86400;

/** `value` to `digits` significant figures, or a dash if there is none. */
export function number(value, digits = 4) {
  if (!Number.isFinite(value)) return "–";
  if (value === 0) return "0";
  const size = Math.abs(value);
  if (size < 1e-4 || size >= 1e9) return value.toExponential(digits - 1);
  return Math.round(size) >= 10 ** (digits - 1) ? value.toFixed(0) : value.toPrecision(digits);
}

/** `value` rounded up to `digits` significant figures, so that a least value is met. */
export function roundedUp(value, digits = 3) {
  const nearest = Number(value.toPrecision(digits));
  if (nearest >= value) return nearest;
  const step = 10 ** (Math.floor(Math.log10(Math.abs(value))) - digits + 1);
  return Number((nearest + step).toPrecision(digits));
}

export const quantity = (value, unit, digits) =>
  Number.isFinite(value) ? `${number(value, digits)}${unit === "°" ? "" : " "}${unit}` : "–";

/** The unit in which times of about `seconds` read best: its `name`, and its length `seconds`. */
export function timeUnit(seconds) {
  if (seconds >= 2 * DAY_S) return { name: "days", seconds: DAY_S };
  if (seconds >= 3600) return { name: "h", seconds: 3600 };
  return seconds >= 120 ? { name: "min", seconds: 60 } : { name: "s", seconds: 1 };
}

export const duration = (seconds, unit = timeUnit(seconds)) =>
  quantity(seconds / unit.seconds, unit.name);

export function eastOrWest(degrees, decimals = 1) {
  const east = degrees - 360 * Math.round(degrees / 360);
  return `${Math.abs(east).toFixed(decimals)}° ${east < 0 ? "W" : "E"}`;
}
