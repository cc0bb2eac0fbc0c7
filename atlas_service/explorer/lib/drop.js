// Files that the user chooses or drops.

import { el } from "./dom.js";

/** The text of a file, which Windows tools may have saved as UTF-16. */
export async function textOf(file) {
  const bytes = new Uint8Array(await file.arrayBuffer());
  const encoding = { "255,254": "utf-16le", "254,255": "utf-16be" }[bytes.slice(0, 2).join()];
  return new TextDecoder(encoding).decode(bytes);
}

/** A file chooser, which also takes a file that is dropped anywhere on `root`. */
export function createDropZone(root, onFile, label = "Drop a TLE or OMM file here") {
  const take = ([file]) => file && onFile(file);
  const input = el("input", { type: "file", id: "elements", onchange: () => take(input.files) });
  root.addEventListener("dragover", (event) => {
    event.preventDefault();
    root.classList.add("dragging");
  });
  root.addEventListener("dragleave", () => root.classList.remove("dragging"));
  root.addEventListener("drop", (event) => {
    event.preventDefault();
    root.classList.remove("dragging");
    input.files = event.dataTransfer.files;
    take(input.files);
  });
  return el("div", { class: "drop" }, el("label", { for: "elements" }, label), input);
}
