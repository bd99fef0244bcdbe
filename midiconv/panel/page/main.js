// Joins the connection to the views, and switches between them.

import { connect } from "./connection.js";
import { findDevices } from "./devices.js";
import { byId, setAttribute, setText } from "./dom.js";
import { meter } from "./meter.js";
import { showLowNote } from "./low-note.js";
import { showNotes } from "./notes.js";
import { watchPresets } from "./presets.js";
import { showRoll } from "./roll.js";
import { watchSaving } from "./saving.js";
import { buildSettings } from "./settings.js";
import { buildSound } from "./sound.js";
import { Store } from "./store.js";
import { showTakes } from "./takes.js";
import { showTransport } from "./transport.js";
import { showTuner } from "./tuner.js";

const VIEWS = ["play", "sound", "settings"];

const store = new Store();
const level = meter(byId("level"), store);
// Each takes a status, or null when there is none.
const displays = [level, showTuner, showNotes, showLowNote, showRoll, showTransport, showTakes];
let builtFrom = null;
let isLive = false;

function showView() {
  const view = VIEWS.find((name) => location.hash === `#${name}`) ?? VIEWS[0];
  for (const name of VIEWS) {
    byId(`${name}-view`).hidden = name !== view;
    const link = document.querySelector(`nav [href="#${name}"]`);
    setAttribute(link, "aria-current", name === view && "page");
  }
  document.body.dataset.view = view;
  document.querySelector("main").scrollTop = 0;
  if (view === "settings" && isLive) findDevices();
}

function build(settings) {
  if (builtFrom) {
    if (JSON.stringify(settings) !== builtFrom) location.reload(); // midiconv has been updated
    return;
  }
  builtFrom = JSON.stringify(settings);
  const sound = buildSound(new Map(settings.map((setting) => [setting.key, setting])), store);
  const others = settings.filter(({ key }) => key !== "preset" && !sound.placed.has(key));
  buildSettings(others, store);
  displays.push(sound.show);
}

function show(status, trouble) {
  const wasLive = isLive;
  isLive = status !== null;
  if (isLive && !wasLive && !byId("settings-view").hidden) findDevices();
  setAttribute(document.body, "data-live", isLive);
  byId("trouble").hidden = !trouble;
  setText(byId("trouble"), trouble);
  setText(byId("preset"), status?.preset ?? "midiconv");
  setText(byId("device"), status ? `${status.device} → ${status.port}` : "");
  for (const display of displays) display(status);
}

watchPresets(store);
watchSaving(store);
addEventListener("hashchange", showView);
showView();
show(null, "");
connect({
  schema: build,
  settings: (facts) => store.accept(facts),
  status: (status) =>
    show(status, status.state === "waiting" ? `Waiting for the audio input: ${status.device}` : ""),
  trouble: (text) => show(null, text),
});
