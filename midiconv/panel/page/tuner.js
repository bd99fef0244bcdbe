// The tuner. It steadies the readings by the same rules as `midiconv tune`.

import { byId, setAttribute, setText } from "./dom.js";
import { clamp, noteName, signed } from "./numbers.js";

// The daemon measures about this often; the statuses between repeat the reading.
const READING_MS = 90;
const READINGS = 5;
const READINGS_TO_SHOW = 3;
const NEW_NOTE_SEMITONES = 0.7;
const KEEP_NAME_SEMITONES = 0.55;
const SLACK_SEMITONES = 5;
const TIGHT_SEMITONES = 2;
const HOLD_MS = 800;
const IN_TUNE_CENTS = 1;
const FULL_SCALE_CENTS = 50;

let pitches = [];
let key = null;
let readAt = 0;
let heardAt = 0;

function pitchOf(tone) {
  if (!tone?.hz) return null;
  const pitch = 69 + 12 * Math.log2(tone.hz / tone.concert_pitch_hz);
  const [low, high] = tone.range;
  return pitch >= low - SLACK_SEMITONES && pitch <= high + TIGHT_SEMITONES ? pitch : null;
}

function draw(state, name, hz, cents) {
  const arrow = { flat: "▲ ", sharp: "▼ " }[state] ?? "";
  setAttribute(byId("tuner"), "data-state", state);
  setText(byId("tuner-note"), name);
  setText(byId("tuner-hz"), hz);
  setText(byId("tuner-cents"), cents === null ? "" : `${arrow}${signed(cents)}¢`);
  // By the root, so that the last few cents have room.
  const swing = Math.sign(cents) * Math.sqrt(clamp(Math.abs(cents) / FULL_SCALE_CENTS, 0, 1));
  byId("tuner-needle").style.transform = `translateX(${50 * swing}%)`;
}

export function showTuner(status) {
  const now = performance.now();
  if (status && now - readAt < READING_MS) return;
  readAt = now;
  const pitch = pitchOf(status?.tuner);
  if (pitch === null || Math.abs(pitch - pitches.at(-1)) > NEW_NOTE_SEMITONES) pitches = [];
  if (pitch !== null) pitches = [...pitches, pitch].slice(-READINGS);

  if (pitches.length >= READINGS_TO_SHOW) {
    const median = [...pitches].sort((a, b) => a - b)[pitches.length >> 1];
    if (key === null || Math.abs(median - key) >= KEEP_NAME_SEMITONES) key = Math.round(median);
    const cents = Math.round(100 * (median - key));
    const hz = status.tuner.concert_pitch_hz * 2 ** ((median - 69) / 12);
    const state = Math.abs(cents) <= IN_TUNE_CENTS ? "true" : cents < 0 ? "flat" : "sharp";
    draw(state, noteName(key), `${hz.toFixed(1)} Hz`, cents);
    heardAt = now;
  } else if (!status || key === null || now - heardAt > HOLD_MS) {
    key = null;
    draw("idle", "–", "Tuner", null);
  }
}
