// Inputs, outputs and ports, chosen from the daemon's lists.

import { get } from "./api.js";
import { make, setText } from "./dom.js";

/** What the empty name stands for, in each setting that has a list. */
export const UNNAMED = {
  "audio.device": "The default input",
  "monitor.device": "The input’s own device",
  "midi.connect": "A virtual port",
};

let found = { names: {}, problems: {} };
const menus = new Map();

export async function findDevices() {
  try {
    found = await get("devices");
  } catch ({ message }) {
    found.problems = Object.fromEntries(Object.keys(UNNAMED).map((key) => [key, message]));
  }
  for (const update of menus.values()) update();
}

/** An input of the kind in inputs.js. */
export function deviceMenu({ key, label }, store, attributes) {
  const select = make("select", attributes);
  const again = make("button", { type: "button", "aria-label": `Refresh: ${label}` }, "Refresh");
  const problem = make("p", { class: "help" });
  let listed = "";

  function show(value = "") {
    // The value may be part of a name, or a device that is unplugged or held by the daemon.
    const names = [...new Set(["", ...(found.names[key] ?? []), value])];
    if (JSON.stringify(names) !== listed) {
      listed = JSON.stringify(names);
      select.replaceChildren(...names.map((name) => new Option(name || UNNAMED[key], name)));
    }
    if (select.value !== value) select.value = value;
    setText(problem, found.problems[key] ?? "");
  }

  menus.set(key, () => show(store.value(key)));
  again.addEventListener("click", findDevices);
  select.addEventListener("change", () => store.change({ [key]: select.value }));
  return { below: [make("div", { class: "line wide" }, select, again), problem], show };
}
