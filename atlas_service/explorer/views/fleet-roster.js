// The satellites of a plane, each with a box to untick if it is lost. The URL holds the unticked.

import { el, fill } from "../lib/dom.js";
import { readInputs, writeInputs } from "../lib/url.js";

const STORE = "fleet-without";

/** `onChange` is called after a box is ticked or unticked. */
export function createRoster(onChange) {
  const boxes = el("div", { class: "roster" });
  const hint = el("p", { class: "hint wide" }, "Untick a satellite that is lost.");
  const element = el("fieldset", { hidden: true }, el("legend", {}, "In service"), hint, boxes);
  let listed;

  const isLost = ({ id }) => Object.hasOwn(readInputs(STORE), id);

  function box(member) {
    function onchange({ target }) {
      const { [member.id]: _, ...others } = readInputs(STORE);
      writeInputs(STORE, target.checked ? others : { ...others, [member.id]: "yes" });
      onChange();
    }
    const input = el("input", { type: "checkbox", checked: !isLost(member), onchange });
    return el("label", {}, input, member.name);
  }

  /** Lists `members`, each { id, name }. The same list is left alone, to keep the focus. */
  function show(members) {
    element.hidden = members.length < 2;
    if (JSON.stringify(members) === listed) return;
    listed = JSON.stringify(members);
    fill(boxes, members.map(box));
  }

  return { element, show, isLost: (member) => !element.hidden && isLost(member) };
}
