// Shows the view that the URL names.
//
// HOW A VIEW IS WRITTEN. views/<name>.js exports `mount(root)`, which fills the empty element
// `root` each time that the tab opens. It keeps its inputs in the URL, through a form:
//
//   const GROUPS = [{ legend: "Move", fields: [{ path: "phase_deg", label: "Phase", value: 30 }] }];
//
//   export function mount(root) {
//     const form = createForm("name", GROUPS, update);            // lib/form.js
//     const output = createOutput(form);                          // lib/output.js
//     const request = () => ({ path: "v1/…", body: form.body() });
//     const chart = createPlot("Title");                          // lib/plot.js
//     output.element.append(chart.element);
//     root.append(...layout("What this is for.", [form.element, shareButtons(request)], [output.element]));
//     function update() {
//       output.load(request(), (answer) => chart.draw([{ x: …, y: … }], { x: "Time (s)", y: "…" }));
//     }
//     update();
//   }
//
// Build elements with lib/dom.js, which sets text and never markup, and pass any user's text
// through `plain` before Plotly sees it. `planRequest()` in views/plan-inputs.js gives the
// current plan to any view.

import { el } from "./lib/dom.js";
import { releasePlots } from "./lib/plot.js";
import { currentView, linkTo } from "./lib/url.js";

const tabs = [...document.querySelectorAll("nav a")];
const main = document.querySelector("main");

async function show() {
  const named = (name) => tabs.find((each) => each.dataset.view === name);
  // A link that names no view opens a flight plan, unless it holds inputs of other views.
  const hasOthers = /[#&](?!flight)./.test(location.hash);
  const tab = named(currentView()) ?? named(hasOthers ? "plan" : "flight");
  for (const each of tabs) each.ariaCurrent = each === tab ? "page" : null;
  document.title = `${tab.textContent} · Rephase`;
  linkTabs();

  const root = el("div", { class: "view", "data-view": tab.dataset.view });
  releasePlots(main);
  main.replaceChildren(root);
  const view = await import(`./views/${tab.dataset.view}.js`);
  if (root.isConnected) view.mount(root);
}

/** The tabs carry every view's inputs, so that none is lost on the way. */
function linkTabs() {
  for (const tab of tabs) tab.href = linkTo(tab.dataset.view);
}

addEventListener("hashchange", show);
addEventListener("inputschange", linkTabs);
show();
