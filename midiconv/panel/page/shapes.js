// The monitor synth's curves, as midiconv/synth computes them.

// How much of the input, the low-pass and the band-pass each type adds up.
const MIXES = {
  off: [1, 0, 0],
  lowpass: [0, 1, 0],
  highpass: [1, -1, -1],
  bandpass: [0, 0, 1],
  bandreject: [1, 0, -1],
  allpass: [1, 0, -2],
};
const HIGHEST_CUTOFF = 0.49;
const LOWEST_CUTOFF = 1e-4;

const warp = (share) =>
  Math.tan(Math.PI * Math.min(Math.max(share, LOWEST_CUTOFF), HIGHEST_CUTOFF));

/** The filter's gain at `hz`. It is a bilinear one, so it bends towards half the sample rate. */
export function filterGainDb(type, cutoffHz, q, hz, rate) {
  const [through, low, band] = MIXES[type];
  const ratio = warp(hz / rate) / warp(cutoffHz / rate);
  const [real, imaginary] = [1 - ratio ** 2, ratio / q];
  const above = Math.hypot(through * real + low, (through + band) * imaginary);
  return 20 * Math.log10(Math.max(above / Math.hypot(real, imaginary), 1e-9));
}

/** An envelope's level, `progress` of the way through its decay or its release. */
export const falling = (from, to, progress) => to + (from - to) * (1 - progress) ** 3;
