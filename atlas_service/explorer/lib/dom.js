// Builds elements. Strings always become text nodes, never markup.

const present = (child) => child !== null && child !== undefined && child !== false;

/** An element. Attributes named `on…` are listeners; null and false ones are left out. */
export function el(tag, attributes = {}, ...children) {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) element.addEventListener(name.slice(2), value);
    else if (present(value)) element.setAttribute(name, value === true ? "" : value);
  }
  return fill(element, ...children);
}

/** Replaces the children of `element`. Lists are flattened; null and false are left out. */
export function fill(element, ...children) {
  element.replaceChildren(...children.flat(Infinity).filter(present));
  return element;
}

export const button = (label, onclick, attributes = {}) =>
  el("button", { type: "button", onclick, ...attributes }, label);

export const card = (title, ...children) =>
  el("section", { class: "card" }, el("h2", {}, title), children);

/** The two columns of a view, under a sentence that says what it is for. */
export const layout = (purpose, inputs, results) => [
  el("p", { class: "purpose" }, purpose),
  el("div", { class: "inputs card" }, inputs),
  el("div", { class: "results" }, results),
];

/** Headline figures, from [label, text] pairs. */
export function figures(pairs) {
  const figure = ([label, text]) => el("div", {}, el("dt", {}, label), el("dd", {}, text));
  return el("dl", { class: "figures" }, pairs.map(figure));
}

/** A table that scrolls within its own box. The first cell of a row is its heading. */
export function table(label, headings, rows) {
  const head = el(
    "tr",
    {},
    headings.map((text) => el("th", { scope: "col" }, text)),
  );
  const row = ([first, ...rest]) =>
    el(
      "tr",
      {},
      el("th", { scope: "row" }, first),
      rest.map((text) => el("td", {}, text)),
    );
  return el(
    "div",
    { class: "table", role: "region", "aria-label": label, tabindex: 0 },
    el("table", {}, el("thead", {}, head), el("tbody", {}, rows.map(row))),
  );
}

/** The `warnings` of an answer, or null if there are none. */
export function warnings(list) {
  if (!list?.length) return null;
  const items = list.map(({ message }) => el("li", {}, message));
  return el("ul", { class: "warnings", "aria-label": "Warnings" }, items);
}

/** Hands `blob` to the browser as a download. */
export function save(name, blob) {
  const href = URL.createObjectURL(blob);
  el("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
