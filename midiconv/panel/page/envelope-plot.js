// An envelope as a curve. Stages are as wide as the root of their time, so that 3 ms still shows.

import { make } from "./dom.js";
import { falling } from "./shapes.js";
import { area, caption, COLOURS, stroke, surface } from "./surface.js";

const SUSTAIN_SHARE = 0.2;
const MARGIN_PX = 10;
const POINTS = 24;

export function envelopePlot(section, label, colour, store) {
  const canvas = make("canvas", { class: "plot envelope", role: "img", "aria-label": label });
  const value = (name) => Math.max(Number(store.value(`${section}.${name}`)), 0);

  const redraw = surface(canvas, (pen, width, height) => {
    if (!store.facts) return;
    const roots = ["attack_ms", "decay_ms", "release_ms"].map((name) => Math.sqrt(value(name)));
    const total = roots[0] + roots[1] + roots[2] || 1;
    const [attack, decay, release] = roots.map((root) => ((1 - SUSTAIN_SHARE) * root) / total);
    const sustain = value("sustain");
    const floor = height - 22;
    const x = (share) => MARGIN_PX + share * (width - 2 * MARGIN_PX);
    const y = (level) => floor - level * (floor - MARGIN_PX);
    const fall = (start, length, from, to) =>
      Array.from({ length: POINTS + 1 }, (_, n) => [
        x(start + (length * n) / POINTS),
        y(falling(from, to, n / POINTS)),
      ]);

    const edges = [0, attack, attack + decay, 1 - release, 1];
    [..."ADSR"].forEach((letter, stage) => {
      const [from, to] = [x(edges[stage]), x(edges[stage + 1])];
      if (stage) stroke(pen, [[from, MARGIN_PX], [from, floor]], COLOURS.line, 1);
      if (to - from > 8) caption(pen, letter, (from + to) / 2, height - 6);
    });
    const points = [
      [x(0), floor],
      ...fall(attack, decay, 1, sustain),
      ...fall(1 - release, release, sustain, 0),
    ];
    area(pen, points, floor, colour);
  });
  store.watch(redraw);
  return canvas;
}
