// The notes that sound, from the lowest up, each with its bend.

import { byId, make, setText } from "./dom.js";
import { clamp, noteName, signed } from "./numbers.js";

// A whole-tone bend fills half of the bar.
const FULL_BEND_SEMITONES = 2;

const chip = () =>
  make("li", {}, make("strong"), make("span"), make("div", { class: "bend" }, make("div")));

export function showNotes(status) {
  const list = byId("notes");
  const notes = [...(status?.notes ?? [])].sort((a, b) => a.key - b.key);
  while (list.children.length > notes.length) list.lastChild.remove();
  while (list.children.length < notes.length) list.append(chip());
  list.classList.toggle("chord", notes.length > 2);
  notes.forEach(({ key, pitch }, index) => {
    const [name, cents, bar] = list.children[index].children;
    setText(name, noteName(key));
    setText(cents, `${signed(100 * (pitch - key))}¢`);
    bar.firstChild.style.transform = `scaleX(${clamp((pitch - key) / FULL_BEND_SEMITONES, -1, 1)})`;
  });
}
