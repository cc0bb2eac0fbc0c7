// The page's state is the URL's fragment: #view=plan&plan.phase_deg=30&fleet.slot_count=6

const parameters = () => new URLSearchParams(location.hash.slice(1));

export const currentView = () => parameters().get("view");

/** A link to `view` that keeps all inputs. */
export function linkTo(view) {
  const all = parameters();
  all.set("view", view);
  return `#${all}`;
}

/** The inputs of `view` that the URL holds, as text by name. */
export function readInputs(view) {
  const own = [...parameters()].filter(([key]) => key.startsWith(`${view}.`));
  return Object.fromEntries(own.map(([key, text]) => [key.slice(view.length + 1), text]));
}

/** Opens `view` with these inputs. The Back button returns to the view on show. */
export function openView(view, inputs) {
  writeInputs(view, inputs);
  location.hash = linkTo(view);
}

/** Replaces the inputs of `view`, without adding to the browser's history. */
export function writeInputs(view, inputs) {
  const others = [...parameters()].filter(([key]) => !key.startsWith(`${view}.`));
  const own = Object.entries(inputs).map(([name, text]) => [`${view}.${name}`, text]);
  history.replaceState(null, "", `#${new URLSearchParams([...others, ...own])}`);
  dispatchEvent(new Event("inputschange"));
}
