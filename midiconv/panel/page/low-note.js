// Says why a note below the instrument's range is silent.

import { notify } from "./notice.js";
import { noteName } from "./numbers.js";

let told = null;

export function showLowNote(status) {
  if (!status || status.too_low === told) return;
  told = status.too_low;
  if (told) {
    notify(
      `${noteName(told)} was heard, which is below the range. ` +
        "Under Settings, lower the lowest note or choose another instrument.",
    );
  }
}
