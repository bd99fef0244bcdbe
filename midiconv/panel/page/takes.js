// The takes, as links to download.

import { address, get } from "./api.js";
import { byId, make, setText } from "./dom.js";

// The daemon finishes a take's file a moment after it says that the take has ended.
const WRITTEN_MS = 1500;
const WHEN = new Intl.DateTimeFormat(undefined, { dateStyle: "medium", timeStyle: "short" });

let seen = null;
let shown = "";
let timer = 0;

function item({ name, bytes, modified }) {
  const size = bytes < 1000 ? `${bytes} bytes` : `${Math.round(bytes / 1000)} kB`;
  const href = address(`takes/${encodeURIComponent(name)}`);
  const facts = make("small", {}, `${WHEN.format(1000 * modified)} · ${size}`);
  return make("li", {}, make("a", { href, download: name }, make("span", {}, name), facts));
}

async function refresh() {
  try {
    const { takes } = await get("takes");
    setText(byId("takes-note"), takes.length ? "" : "None yet. Press Record, then play.");
    if (JSON.stringify(takes) !== shown) byId("takes").replaceChildren(...takes.map(item));
    shown = JSON.stringify(takes);
  } catch (refusal) {
    setText(byId("takes-note"), refusal.message);
  }
}

export function showTakes(status) {
  const state = status && `${status.records} ${status.recording}`;
  if (state === seen) return;
  seen = state;
  clearTimeout(timer);
  if (!status) return;
  refresh();
  timer = setTimeout(refresh, WRITTEN_MS);
}
