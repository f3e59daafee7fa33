// Elements are built from nodes, never from markup, so a name from a user's file stays text.

export function h(tag, attributes, ...children) {
  const [name, ...classes] = tag.split(".");
  const element = document.createElement(name);
  if (classes.length) element.className = classes.join(" ");
  for (const [key, value] of Object.entries(attributes ?? {})) {
    if (key.startsWith("on")) element[key] = value;
    else if (key === "style") Object.assign(element.style, value);
    else if (value !== false && value != null) element.setAttribute(key, value === true ? "" : value);
  }
  element.append(...nodes(children));
  return element;
}

const nodes = (children) => children.flat(Infinity).filter((child) => child || child === 0);

// The page redraws while people use it, so the keyboard's focus is carried over.
export function fill(id, ...children) {
  const parent = document.getElementById(id);
  const name = (element) => element.dataset.key ?? element.textContent;
  const focused = parent.contains(document.activeElement) && name(document.activeElement);
  parent.replaceChildren(...nodes(children));
  if (focused) [...parent.querySelectorAll("a, button")].find((each) => name(each) === focused)?.focus({ preventScroll: true });
}
