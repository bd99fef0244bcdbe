// The Settings view: whatever the schema has that no other view shows, by section.

import { control } from "./control.js";
import { byId, make } from "./dom.js";

const TITLES = {
  "": "Instrument",
  audio: "Audio input",
  midi: "MIDI",
  control: "Pedals",
  monitor: "Monitor output",
  record: "Recording",
};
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

export function buildSettings(settings, store) {
  const groups = new Map();
  for (const [index, setting] of settings.entries()) {
    const name = setting.section;
    if (!groups.has(name)) groups.set(name, group(name, store));
    // Neighbours may share a paragraph of help, which is shown under the first.
    const help = setting.help === settings[index - 1]?.help ? "" : setting.help.replaceAll("`", "");
    groups.get(name).lastChild.append(control({ ...setting, help }, store));
  }
  byId("settings-view").replaceChildren(...groups.values());
}
