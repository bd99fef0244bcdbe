// The bar of unsaved changes, and the dialog that saves them as a preset.

import { byId, setText } from "./dom.js";
import { notify, onPress } from "./notice.js";

const FOR_ALL = "default";

function effect(name, programs) {
  if (name === FOR_ALL) return "Saves for all presets. Give another name to make a new one.";
  if (Object.hasOwn(programs, name)) return "Replaces that preset, and keeps its program number.";
  return "Makes a new preset. Changes to the equipment are saved for all presets.";
}

export function watchSaving(store) {
  const [dialog, name, start] = ["save-dialog", "save-name", "save-start"].map(byId);
  const explain = () =>
    setText(byId("save-effect"), effect(name.value.trim().toLowerCase(), store.facts.programs));

  store.watch(() => {
    const count = store.facts.unsaved.length;
    byId("unsaved").hidden = !count;
    setText(byId("unsaved-count"), `${count} unsaved change${count === 1 ? "" : "s"}`);
  });

  onPress(byId("drop"), () => store.command("drop"));
  onPress(byId("save"), () => {
    name.value = store.facts.preset;
    start.checked = false;
    setText(byId("save-error"), "");
    explain();
    dialog.showModal();
    name.select();
  });
  name.addEventListener("input", explain);
  byId("save-cancel").addEventListener("click", () => dialog.close());
  byId("save-form").addEventListener("submit", async (event) => {
    event.preventDefault();
    try {
      const saved = await store.command("save", { name: name.value, start: start.checked });
      dialog.close();
      notify([`Saved as “${saved.preset}”.`, ...saved.warnings].join(" "));
    } catch (refusal) {
      setText(byId("save-error"), refusal.message);
    }
  });
}
