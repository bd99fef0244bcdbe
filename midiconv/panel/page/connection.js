// Keeps the event stream open, and says why when it is not.

import { abandonRequests, address, get, NO_NETWORK } from "./api.js";

// The server sends something every 2 s at least. A network that has gone sends no error.
const SILENCE_MS = 5000;
const RETRY_MS = 1000;
const WRONG_TOKEN =
  "This address has a wrong token, or none. Open the address that “midiconv panel” prints.";

/** `on` has schema(settings), status(status), settings(settings) and trouble(text). */
export function connect(on) {
  let stream = null;
  let timer = 0;
  let attempt = 0;

  function close() {
    attempt += 1;
    clearTimeout(timer);
    stream?.close();
  }

  function retry(reason) {
    close();
    on.trouble(reason);
    timer = setTimeout(open, RETRY_MS);
  }

  function lose() {
    abandonRequests();
    retry(`${NO_NETWORK} Trying again…`);
  }

  function expectMore() {
    clearTimeout(timer);
    timer = setTimeout(lose, SILENCE_MS);
  }

  function listen(name, handle) {
    stream.addEventListener(name, (event) => {
      expectMore();
      handle(JSON.parse(event.data));
    });
  }

  async function open() {
    close();
    const mine = attempt;
    // Asked first because a stream that is refused does not say why.
    const answer = await get("schema", SILENCE_MS).catch((refusal) => refusal);
    if (mine !== attempt) return;
    if (answer instanceof Error) {
      retry(answer.status === 401 ? WRONG_TOKEN : `${answer.message} Trying again…`);
      return;
    }
    on.schema(answer.settings);
    stream = new EventSource(address("events"));
    listen("status", on.status);
    listen("settings", on.settings);
    listen("offline", ({ error }) => on.trouble(`${error} This page will carry on by itself.`));
    stream.addEventListener("error", lose);
    expectMore();
  }

  // A phone in a pocket should cost neither its battery nor one of the server's places.
  document.addEventListener("visibilitychange", () => (document.hidden ? close() : open()));
  open();
}
