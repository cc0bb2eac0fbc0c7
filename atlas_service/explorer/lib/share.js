// "Copy link" and "Copy as curl".

import { curl } from "./api.js";
import { button, el, fill } from "./dom.js";

/** `request` is a function that gives the view's current request. */
export function shareButtons(request) {
  const note = el("div", { class: "hint", role: "status" });

  async function copy(text) {
    try {
      await navigator.clipboard.writeText(text);
      fill(note, "Copied.");
      setTimeout(() => fill(note), 2000);
    } catch {
      // Browsers keep the clipboard from pages that are served over plain HTTP.
      const box = el("textarea", { readonly: true, rows: 4, "aria-label": "Text to copy" }, text);
      fill(note, "Copy this:", box);
      box.select();
    }
  }

  const link = button("Copy link", () => copy(location.href));
  const command = button("Copy as curl", () => copy(curl(request())));
  return el("div", {}, el("div", { class: "buttons" }, link, command), note);
}
