// Mute, record and panic, which are at hand in every view.

import { post } from "./api.js";
import { byId, setAttribute, setText } from "./dom.js";
import { onPress } from "./notice.js";

const [mute, record, panic] = ["mute", "record", "panic"].map(byId);
const isOff = (button) => button.getAttribute("aria-pressed") !== "true";

onPress(mute, () => post("mute", { on: isOff(mute) }));
onPress(record, () => post("record", { on: isOff(record) }));
onPress(panic, () => post("panic"));

export function showTransport(status) {
  if (!status) return;
  setAttribute(mute, "aria-pressed", status.muted);
  setAttribute(record, "aria-pressed", status.records);
  setText(mute, status.muted ? "Muted" : "Mute");
  setText(record, status.recording ? "Recording" : status.records ? "Armed" : "Record");
}
