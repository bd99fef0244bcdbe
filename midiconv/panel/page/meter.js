// The input's level, with the gate's thresholds and a light for clipping.

import { make, setAttribute, setText } from "./dom.js";
import { clamp, signed } from "./numbers.js";

const FLOOR_DB = -90;
// Long enough to be seen by a player who looks up after the chord.
const CLIP_SHOWN_MS = 2500;
const GATES = { "tracking.gate_close_db": "closes", "tracking.gate_open_db": "gate opens" };

const percent = (db) => 100 * clamp(1 - db / FLOOR_DB, 0, 1);

/** Fills `element`, and gives a function that takes a status, or null for none. */
export function meter(element, store) {
  const cover = make("div", { class: "cover" });
  const range = { "aria-valuemin": FLOOR_DB, "aria-valuemax": 0, "aria-valuenow": FLOOR_DB };
  const bar = make("div", { class: "bar", role: "meter", "aria-label": "Input level in dB", ...range }, cover);
  const scale = make("div", { class: "scale" }, bar);
  const figure = make("span", { class: "figure" });
  element.classList.add("meter");
  element.append(scale, figure);

  for (const [key, word] of Object.entries(GATES)) {
    const mark = make("div", { class: "gate", "data-gate": key }, make("span", {}, word));
    scale.append(mark);
    store.watch(() => (mark.style.left = `${percent(Number(store.value(key)))}%`));
  }

  let clipped = Infinity;
  let clippedAt = -Infinity;
  return (status) => {
    const db = Math.max(status?.level_db ?? FLOOR_DB, FLOOR_DB);
    if (status?.clipped > clipped) clippedAt = performance.now();
    clipped = status?.clipped ?? Infinity;
    const clips = performance.now() - clippedAt < CLIP_SHOWN_MS;
    cover.style.transform = `translateX(${percent(db).toFixed(1)}%)`;
    setAttribute(bar, "aria-valuenow", Math.min(Math.round(db), 0));
    setText(figure, clips ? "CLIP" : db > FLOOR_DB ? `${signed(db)} dB` : "silent");
    element.classList.toggle("clips", clips);
  };
}
