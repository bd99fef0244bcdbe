// A large button for each preset, with the program number that chooses it.

import { post } from "./api.js";
import { byId, make, setAttribute } from "./dom.js";
import { onPress } from "./notice.js";

function button([name, numbers]) {
  const program = make("small", { "aria-hidden": "true" }, numbers.join(" "));
  const element = make("button", { type: "button", value: name }, make("span", {}, name), program);
  onPress(element, () => post("preset", { name }));
  return element;
}

export function watchPresets(store) {
  const grid = byId("presets");
  let shown = "";
  store.watch(() => {
    const { programs, preset } = store.facts;
    if (JSON.stringify(programs) !== shown) {
      shown = JSON.stringify(programs);
      const place = ([, numbers]) => numbers[0] ?? 128;
      const ordered = Object.entries(programs).sort((a, b) => place(a) - place(b));
      grid.replaceChildren(...ordered.map(button));
    }
    for (const each of grid.children) setAttribute(each, "aria-pressed", each.value === preset);
  });
}
