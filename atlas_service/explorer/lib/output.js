// A part of the page that shows the answer to the newest request, and never an older one.

import { call } from "./api.js";
import { el } from "./dom.js";
import { worded } from "./refusals.js";

/**
 * Put the results inside `element`: they are hidden until the first answer and after a refusal,
 * and dimmed while they are out of date. Refusals go beside the fields of `form`, if given.
 */
export function createOutput(form) {
  const status = el("p", { class: "status", role: "status" });
  const element = el("div", { class: "output", "data-state": "empty" }, status);
  let pending = new AbortController();

  function enter(state, message = "") {
    element.dataset.state = state;
    element.ariaBusy = "false";
    status.textContent = message;
  }

  /** Drops the request under way, and shows `message` in place of the results. */
  function clear(message) {
    pending.abort();
    form?.showProblem(null, element);
    enter("empty", message);
  }

  /** Drops the request under way, and dims the results until the next `load` or `clear`. */
  function expire() {
    pending.abort();
    element.ariaBusy = "true";
  }

  /**
   * Sends a request, or a list of them, and calls `render` unless a newer one has been sent. If
   * its input is refused, `otherwise` is called, where given, in place of showing that.
   */
  async function load(request, render, otherwise) {
    pending.abort();
    pending = new AbortController();
    const { signal } = pending;
    const wanted = () => !signal.aborted && element.isConnected;
    const onWait = ({ code }) => {
      const cause = code === "warming_up" ? "warming up" : "busy";
      if (wanted()) status.textContent = `The service is ${cause}. Trying again…`;
    };
    if (element.dataset.state !== "ready") enter("empty", "Working…");
    element.ariaBusy = "true";

    let answers;
    try {
      answers = await Promise.all([request].flat().map((each) => call(each, { signal, onWait })));
    } catch (problem) {
      if (!wanted()) return;
      if (otherwise && problem.document.code === "invalid_request") return otherwise();
      enter("failed", form?.showProblem(problem.document, element) || worded(problem.document));
      return;
    }
    if (!wanted()) return;
    form?.showProblem(null, element);
    enter("ready");
    render(Array.isArray(request) ? answers : answers[0]);
  }

  return { element, load, clear, expire };
}
