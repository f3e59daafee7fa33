// Requests to the service, and who makes them.
import type { components } from "./generated/api";
import { Store } from "./store";
import { message, t } from "./words";

/** A shape of the OpenAPI document. */
export type Schema<Name extends keyof components["schemas"]> = components["schemas"][Name];
export interface Page<T> {
  items: T[];
  total: number;
  next: string | null;
}
export interface Session {
  name: string;
  scopes: string[];
  token: string;
}

const PATIENCE_MS = 20000;
const MOST_KEPT = 40;
export const BASE = "api/v1";
export const session = new Store<Session | null>(JSON.parse(sessionStorage.getItem("session") ?? "null"));
export const may = (scope: string): boolean => session.value?.scopes.includes(scope) ?? false;

export function keepSession(holder: Session | null): void {
  sessionStorage.setItem("session", JSON.stringify(holder));
  kept.clear();
  session.set(holder);
}

/** A status of 0 says that no answer came. */
export class Refusal extends Error {
  constructor(
    text: string,
    readonly status: number,
    readonly code = "",
  ) {
    super(text);
  }

  get mayPass(): boolean {
    return this.status === 0 || this.status === 429 || this.status >= 500;
  }
}

export async function request(method: string, path: string, body?: unknown, token = session.value?.token) {
  const headers: Record<string, string> = token ? { Authorization: `Bearer ${token}` } : {};
  const isJson = body !== undefined && !(body instanceof FormData);
  if (isJson) headers["Content-Type"] = "application/json";
  const reply = await fetch(`${BASE}/${path}`, {
    method,
    headers,
    body: isJson ? JSON.stringify(body) : (body as FormData | undefined),
    signal: method === "GET" ? AbortSignal.timeout(PATIENCE_MS) : null,
  }).catch(() => null);
  if (reply?.ok) return reply;
  const problem = await reply?.json().catch(() => null);
  const unanswered = t(method === "GET" ? "noAnswer" : "noAnswerToAct");
  if (reply?.status === 401 && token && token === session.value?.token) keepSession(null);
  throw new Refusal((problem && message(problem, "detail")) || unanswered, reply?.status ?? 0, problem?.code);
}

export async function send<T = null>(method: string, path: string, body?: unknown, token?: string): Promise<T> {
  const reply = await request(method, path, body, token);
  const text = await reply.text().catch(() => {
    throw new Refusal(t(method === "GET" ? "noAnswer" : "noAnswerToAct"), 0);
  });
  return text ? JSON.parse(text) : (null as T);
}

export const get = <T>(path: string): Promise<T> => send<T>("GET", path);

const kept = new Map<string, Promise<unknown>>();

/** For what never changes. */
export function once<T>(path: string): Promise<T> {
  const [oldest] = kept.keys();
  if (oldest && kept.size > MOST_KEPT) kept.delete(oldest);
  const asked = kept.get(path) ?? get(path);
  kept.set(path, asked);
  asked.catch(() => kept.delete(path));
  return asked as Promise<T>;
}

/** "?a=1&b=2", without what is empty. */
export function query(values: Record<string, string | number | boolean | null | undefined>): string {
  const given = Object.entries(values).filter(([, value]) => value != null && value !== "");
  return given.length ? `?${new URLSearchParams(given.map(([name, value]) => [name, String(value)]))}` : "";
}

/** Saves a file that takes a token to read. */
export async function download(path: string, name: string): Promise<void> {
  const href = URL.createObjectURL(await (await request("GET", path)).blob());
  Object.assign(document.createElement("a"), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), PATIENCE_MS);
}
