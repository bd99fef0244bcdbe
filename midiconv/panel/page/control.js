// One setting of the schema as a labelled control, with its help, its error and its unsaved mark.

import { deviceMenu, UNNAMED } from "./devices.js";
import { make, setText } from "./dom.js";
import { field, menu, toggle } from "./inputs.js";
import { slider } from "./slider.js";
import { table } from "./table.js";

// With more whole numbers than this, a finger cannot hit the one it wants.
const MAX_SLIDER_STEPS = 128;

function inputFor({ key, kind, min, max, none, writable }) {
  if (!writable) return field;
  if (key in UNNAMED) return deviceMenu;
  if (kind === "switch") return toggle;
  if (kind === "choice") return menu;
  if (kind === "tables") return table;
  const slides = kind === "real" || (kind === "whole" && max - min <= MAX_SLIDER_STEPS);
  return slides && !none && Number.isFinite(max - min) ? slider : field;
}

function helpFor({ help, allowed, kind, key, writable }) {
  if (!writable) return `${help} Change it in the configuration file.`;
  const isPlain = ["switch", "choice", "tables"].includes(kind) || key in UNNAMED;
  return isPlain ? help : `${help} Takes ${allowed}.`.trim();
}

/** A `brief` control keeps its help for a tooltip and for screen readers. */
export function control(setting, store, { input = inputFor(setting), brief = false } = {}) {
  const { key, label } = setting;
  const attributes = { id: key, "aria-describedby": `${key}-error ${key}-help` };
  const { beside = [], below = [], show } = input(setting, store, attributes);
  const mark = make("small", { class: "mark" }, "unsaved");
  const name = make("label", { id: `${key}-label`, for: key, title: brief && setting.help }, label);
  const error = make("p", { id: `${key}-error`, class: "error", role: "alert" });
  const help = make("p", { id: `${key}-help`, class: "help", hidden: brief }, helpFor(setting));
  const line = make("div", { class: "line" }, name, mark, ...beside);

  store.watch(() => {
    show(store.value(key) ?? setting.default);
    setText(error, store.error(key));
    mark.hidden = !store.facts.unsaved.includes(key);
  });
  mark.hidden ||= !store.facts;
  return make("div", { class: "control", "data-key": key }, line, ...below, error, help);
}
