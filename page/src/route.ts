// The address holds the whole view: #/events/ID?layer=pga&v=3
import { Store, useStore } from "./store";

export type Params = Partial<Record<string, string>>;
export type Changes = Record<string, string | number | null | undefined>;
export interface Route {
  path: string[];
  params: Params;
  /** The page was opened at its home, and moves on to whichever earthquake is in front. A copy of the address does not. */
  follows: boolean;
}

function decoded(part: string): string {
  try {
    return decodeURIComponent(part);
  } catch {
    return part;
  }
}

export function route(): Route {
  const [path = "", query] = location.hash.replace(/^#\/?/, "").split("?");
  const parts = path.split("/").filter(Boolean).map(decoded);
  const follows = !parts.length || history.state === "follows";
  return { path: parts, params: Object.fromEntries(new URLSearchParams(query)), follows };
}

const current = new Store(route());
addEventListener("hashchange", () => current.set(route()));
addEventListener("popstate", () => current.set(route()));
export const useRoute = (): Route => useStore(current);

/** This view's address, with some parameters changed. An empty one is left out. */
export function address(changes: Changes, path = route().path): string {
  const given = Object.entries({ ...route().params, ...changes }).filter(([, value]) => value != null && value !== "");
  const query = new URLSearchParams(given.map(([name, value]) => [name, String(value)])).toString();
  return `#/${path.map(encodeURIComponent).join("/")}${query && `?${query}`}`;
}

/** A step that Back undoes. */
export function go(to: string): void {
  location.hash = to;
}

/** A change that is no step of its own, such as a letter typed in a search. */
export function replace(to: string, follows = history.state === "follows"): void {
  history.replaceState(follows ? "follows" : null, "", to);
  current.set(route());
}

export const remember = (changes: Changes): void => replace(address(changes));
