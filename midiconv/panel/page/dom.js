// Making and changing elements. Strings only ever become text, never markup.

export const byId = (id) => document.getElementById(id);

/** Attributes that are undefined or false are left out. */
export function make(tag, attributes = {}, ...children) {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (value !== undefined && value !== false) element.setAttribute(name, value);
  }
  element.append(...children);
  return element;
}

// These two run many times a second, and writing the same thing again would cost a layout.
export function setText(element, text) {
  if (element.textContent !== text) element.textContent = text;
}

export function setAttribute(element, name, value) {
  if (element.getAttribute(name) !== String(value)) element.setAttribute(name, value);
}

export const card = (title, ...children) =>
  make("section", { class: "card" }, make("h2", {}, title), ...children);
