// A slider with a field for the exact value: an input of the kind in inputs.js.

import { make, setAttribute } from "./dom.js";
import { field, spelled } from "./inputs.js";
import { travel } from "./travel.js";

// Changing these restarts a tracker or reopens a device, so they wait for the finger to lift.
const RESTARTS = /^(tracking|audio|control|record)\.|channels?$/;
// The knob jumps to a finger as it lands. Until that has gone this far sideways, or has lifted,
// it may only mean to scroll the page.
const SIDEWAYS_PX = 8;

export function slider(setting, store, attributes) {
  const { key, label, unit } = setting;
  const scale = travel(setting);
  const range = make("input", { ...attributes, type: "range", max: scale.steps });
  const exact = { ...attributes, id: `${key}-exact`, class: "exact" };
  const figure = field(setting, store, { ...exact, "aria-label": `${label}, exact value` });
  const chosen = () => scale.value(range.valueAsNumber);
  let isHeld = false;
  let landedAt = null; // of a finger that may yet scroll
  let unsent = null;

  function show(value) {
    figure.show(value);
    // Where two positions round to one value, moving the knob back would trap the arrow keys.
    if (!isHeld && chosen() !== Number(value)) range.value = scale.position(Number(value));
    range.style.setProperty("--filled", `${(100 * range.valueAsNumber) / scale.steps}%`);
    setAttribute(range, "aria-valuetext", `${spelled(value)} ${unit ?? ""}`.trim());
  }

  function send() {
    const value = unsent;
    unsent = null;
    if (value !== null) store.change({ [key]: value });
  }

  function follow() {
    if (unsent === null || landedAt !== null) return;
    if (RESTARTS.test(key)) store.preview(key, unsent);
    else send();
  }

  function release() {
    isHeld = false;
    landedAt = null;
    send();
    store.preview(key, undefined);
  }

  const handlers = {
    pointerdown({ pointerType, clientX }) {
      isHeld = true;
      landedAt = pointerType === "mouse" ? null : clientX;
    },
    pointermove({ clientX }) {
      if (landedAt === null || Math.abs(clientX - landedAt) < SIDEWAYS_PX) return;
      landedAt = null;
      follow();
    },
    pointercancel() {
      unsent = null;
      release();
    },
    input() {
      unsent = chosen();
      follow();
    },
    change: () => isHeld || send(),
    pointerup: release,
    blur: release,
  };
  for (const [name, handle] of Object.entries(handlers)) range.addEventListener(name, handle);
  return { beside: figure.beside, below: [range], show };
}
