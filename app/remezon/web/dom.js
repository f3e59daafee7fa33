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

export const table = (headings, rows) =>
  h("table", null,
    h("thead", null, h("tr", null, headings.map((heading) => h("th", { scope: "col" }, heading)))),
    h("tbody", null, rows.map((cells) => h("tr", null, cells.map((cell) => h("td", null, cell ?? "–"))))));

export const link = (href, text, current) => h("a", { href, "aria-current": current ? "page" : false }, text);

// The address holds the whole view: #/events/ID?layer=pga&v=3
export function route() {
  const [path, query] = location.hash.replace(/^#\/?/, "").split("?");
  return { path: path.split("/").filter(Boolean), params: Object.fromEntries(new URLSearchParams(query)) };
}

export function address(changes, path = route().path) {
  const params = Object.entries({ ...route().params, ...changes }).filter(([, value]) => value != null);
  return `#/${path.join("/")}${params.length ? "?" + new URLSearchParams(params) : ""}`;
}

export const remember = (changes) => history.replaceState(null, "", address(changes));
