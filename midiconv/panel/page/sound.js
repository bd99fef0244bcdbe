// The Sound view: the monitor synth.

import { control } from "./control.js";
import { byId, card, make, setText } from "./dom.js";
import { envelopePlot } from "./envelope-plot.js";
import { filterPlot } from "./filter-plot.js";
import { segments } from "./inputs.js";
import { COLOURS } from "./surface.js";

const LABELS = { "filter.q": "Resonance", velocity: "Follow the pluck", follow_envelope: "Follow the decay" };
const SOURCE_OF = { waveform: "oscillator", octaver: "octaver" };

/** Gives the keys that it has `placed`, and `show(status)`. */
export function buildSound(schema, store) {
  const placed = new Set();
  function place(name) {
    const setting = schema.get(`monitor.${name}`);
    placed.add(setting.key);
    const input = setting.kind === "choice" ? segments : undefined;
    const element = control({ ...setting, label: LABELS[name] ?? setting.label }, store, { input, brief: true });
    if (name in SOURCE_OF) {
      store.watch(() => (element.hidden = store.value("monitor.source") !== SOURCE_OF[name]));
    }
    return element;
  }
  const section = (name) =>
    [...schema.keys()]
      .filter((key) => key.startsWith(`monitor.${name}.`))
      .map((key) => place(key.slice("monitor.".length)));
  const envelope = (title, name, colour) =>
    card(title, envelopePlot(`monitor.${name}`, `${title} curve`, colour, store), ...section(name));

  const output = make("p", { id: "monitor-output", class: "help" });
  const filter = filterPlot(schema, store);
  byId("sound-view").replaceChildren(
    make(
      "div",
      { class: "stack" },
      card("Monitor synth", place("enabled"), output, ...["source", "waveform", "octaver"].map(place)),
      card("Mix", ...["gain_db", "dry_mix", "velocity", "follow_envelope"].map(place)),
    ),
    card("Filter", filter.canvas, ...section("filter")),
    envelope("Filter envelope", "filter_envelope", COLOURS.warn),
    envelope("Level envelope", "amp_envelope", COLOURS.accent),
  );

  function show(status) {
    if (!status) return;
    filter.setRate(status.sample_rate);
    const off = "Off, so nothing here is heard. The first start can take a minute.";
    setText(output, status.monitor ? `Output: ${status.monitor}` : off);
  }
  return { placed, show };
}
