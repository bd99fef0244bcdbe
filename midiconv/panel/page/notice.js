// A message above the buttons, for what has no control to stand beside.

import { byId } from "./dom.js";

const SHOWN_MS = 12_000;
let timer = 0;

export function notify(text) {
  clearTimeout(timer);
  byId("notice").hidden = !text;
  byId("notice-text").textContent = text;
  if (text) timer = setTimeout(notify, SHOWN_MS, "");
}

/** Run `action` when the button is pressed, and show why if it fails. */
export function onPress(button, action) {
  button.addEventListener("click", async () => {
    notify("");
    try {
      await action();
    } catch (refusal) {
      notify(refusal.message);
    }
  });
}

byId("notice-close").addEventListener("click", () => notify(""));
