// The Settings view: whatever the schema has that no other view shows, by section.

import { control } from "./control.js";
import { byId, make } from "./dom.js";
import { meter } from "./meter.js";

const TITLES = {
  "": "Instrument",
  audio: "Audio input",
  midi: "MIDI",
  control: "Pedals",
  monitor: "Monitor output",
  record: "Recording",
};
const FIRST_GATE = "tracking.gate_open_db";
const OPEN_AT_FIRST = ["", "audio", "tracking"];

function group(name, store) {
  const title = TITLES[name] ?? name[0].toUpperCase() + name.slice(1);
  const mark = make("small", { class: "mark", hidden: true }, "unsaved");
  const summary = make("summary", {}, make("h2", {}, title), mark);
  const body = make("div", { class: "fields" });
  store.watch(() => {
    mark.hidden = ![...body.children].some(({ dataset }) => store.facts.unsaved.includes(dataset.key));
  });
  return make("details", { class: "card", open: OPEN_AT_FIRST.includes(name) }, summary, body);
}

/** Gives a function that takes a status. */
export function buildSettings(settings, store) {
  const groups = new Map();
  const level = make("div", { id: "gate-level" });
  for (const setting of settings) {
    const name = setting.key.split(".").slice(0, -1).join(".");
    if (!groups.has(name)) groups.set(name, group(name, store));
    if (setting.key === FIRST_GATE) groups.get(name).lastChild.append(level);
    groups.get(name).lastChild.append(control(setting, store));
  }
  byId("settings-view").replaceChildren(...groups.values());
  return meter(level, store);
}
