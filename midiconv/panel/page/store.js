// The daemon's settings, with this browser's changes laid over them until they are answered.

import { post } from "./api.js";

// Answers and events take different connections, so one can overtake the other by a moment.
// A lower revision after that is from a daemon that has started again.
const OVERTAKING_MS = 1000;

export class Store {
  /** What the daemon last said: values, unsaved, revision, preset and programs. */
  facts = null;
  #factsAt = 0;
  #previews = new Map();
  #waiting = new Map();
  #inFlight = null;
  #sending = Promise.resolve();
  #errors = new Map();
  #watchers = [];

  watch(watcher) {
    this.#watchers.push(watcher);
    if (this.facts) watcher();
  }

  value(key) {
    return (
      this.#previews.get(key) ??
      [...this.#waiting.values()].findLast((changes) => key in changes)?.[key] ??
      this.#inFlight?.[key] ??
      this.facts?.values[key]
    );
  }

  error(key) {
    return this.#errors.get(key) ?? "";
  }

  accept(facts) {
    const now = performance.now();
    if (facts.revision < this.facts?.revision && now - this.#factsAt < OVERTAKING_MS) return;
    if (facts.preset !== this.facts?.preset) this.#errors.clear();
    this.facts = facts;
    this.#factsAt = now;
    this.#tell();
  }

  /** Show a value without sending it. `undefined` ends that. */
  preview(key, value) {
    this.#previews.set(key, value);
    this.#tell();
  }

  /** One request is in flight at a time. Of the changes that wait, a control's latest wins. */
  change(changes) {
    const keys = Object.keys(changes);
    for (const key of keys) {
      this.#previews.delete(key);
      this.#errors.delete(key);
    }
    this.#waiting.delete(keys.join());
    this.#waiting.set(keys.join(), changes);
    if (!this.#inFlight) this.#sending = this.#send();
    this.#tell();
    return this.#sending;
  }

  /** Post to a route that gives settings, after the changes that were made before. */
  async command(route, body) {
    await this.#sending;
    const facts = await post(route, body);
    this.#errors.clear();
    this.accept(facts);
    return facts;
  }

  async #send() {
    for (const [keys, changes] of this.#waiting) {
      this.#waiting.delete(keys);
      this.#inFlight = changes;
      const [first] = Object.keys(changes);
      try {
        this.accept(await post("settings", changes));
        this.#errors.delete(first);
      } catch (refusal) {
        this.#errors.set(first, refusal.message);
      }
      this.#inFlight = null;
      this.#tell();
    }
  }

  #tell() {
    if (this.facts) for (const watcher of this.#watchers) watcher();
  }
}
