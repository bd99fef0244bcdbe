// A list of tables, such as the zones. A row is wrong until it is complete, so nothing is sent
// before Apply, and rows that are refused stay to be corrected.

import { make } from "./dom.js";

/** An input of the kind in inputs.js. */
export function table({ key, label, columns }, store, { id, ...attributes }) {
  const rows = make("div");
  const button = (text, action, name = `${text}: ${label}`) => {
    const element = make("button", { type: "button", "aria-label": name }, text);
    element.addEventListener("click", action);
    return element;
  };
  const add = button("Add", () => {
    rows.append(row({}));
    rows.lastChild.querySelector("input").focus();
    setEditing(true);
  });
  const apply = button("Apply", async () => {
    await store.change({ [key]: [...rows.children].map(read) });
    if (!store.error(key)) finish();
  });
  const cancel = button("Cancel", finish);
  let shown = null;

  function row(values) {
    const cells = columns.map(({ key: name, label: text, allowed }) => {
      const typing = { type: "text", autocapitalize: "none", title: allowed };
      return make("label", {}, text, make("input", { ...typing, name, value: values[name] ?? "" }));
    });
    const remove = () => {
      element.remove();
      setEditing(true);
      apply.focus();
    };
    const element = make("div", { class: "row" }, ...cells, button("✕", remove, "Remove this row"));
    return element;
  }

  function read(element) {
    const filled = [...element.querySelectorAll("input")].filter(({ value }) => value.trim());
    return Object.fromEntries(filled.map(({ name, value }) => [name, value]));
  }

  function setEditing(isEditing) {
    apply.hidden = cancel.hidden = !isEditing;
  }

  function finish() {
    setEditing(false);
    shown = null;
    show(store.value(key) ?? []);
    add.focus();
  }

  function show(value) {
    if (!apply.hidden || JSON.stringify(value) === shown) return;
    shown = JSON.stringify(value);
    rows.replaceChildren(...value.map(row));
  }

  setEditing(false);
  rows.addEventListener("input", () => setEditing(true));
  const group = { ...attributes, id, role: "group", "aria-labelledby": `${id}-label` };
  const buttons = make("div", { class: "line" }, add, apply, cancel);
  return { below: [make("div", group, rows, buttons)], show };
}
