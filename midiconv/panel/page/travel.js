// How a slider's positions, from 0 to `steps`, map to a setting's values.

const LOG_STEPS = 200;
// Times start at 0, which a logarithm cannot. Below this the scale turns linear.
const KNEE = 2;
// A narrower range, such as the concert pitch's, is as good as linear.
const LOG_RATIO = 10;

function logarithmic(min, max) {
  const shift = min > 0 ? 0 : KNEE;
  const span = Math.log((max + shift) / (min + shift));
  return {
    steps: LOG_STEPS,
    position: (value) => (LOG_STEPS * Math.log((value + shift) / (min + shift))) / span,
    value(position) {
      const exact = (min + shift) * Math.exp((span * position) / LOG_STEPS) - shift;
      return Number(Number(exact.toFixed(2)).toPrecision(3));
    },
  };
}

function linear(min, max, step) {
  return {
    steps: Math.round((max - min) / step),
    position: (value) => (value - min) / step,
    value: (position) => Number((min + position * step).toFixed(3)),
  };
}

export function travel({ key, kind, min, max }) {
  if (kind === "whole") return linear(min, max, 1);
  const isHeardInRatios = /(_hz|_ms|_s|\.q)$/.test(key);
  if (isHeardInRatios && max > LOG_RATIO * min) return logarithmic(min, max);
  const span = max - min;
  return linear(min, max, span <= 2 ? 0.01 : span <= 20 ? 0.1 : 0.5);
}
