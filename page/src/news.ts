// The service's stream, which says that something has changed; and whether the service can be heard at all.
import { BASE } from "./api";
import { Store } from "./store";

const BURST_MS = 100;
const REOPEN_MS = 2000;
const SILENCE_MS = 13000;

/** Counts up whenever what is shown may be out of date. */
export const news = new Store(0);
export const lostAt = new Store<Date | null>(null);
let waiting: number | undefined;

/** News comes in bursts, and one loading serves a burst. */
export function refresh(): void {
  if (waiting !== undefined) return;
  waiting = window.setTimeout(() => {
    waiting = undefined;
    news.set(news.value + 1);
  }, BURST_MS);
}

export function setConnected(connected: boolean): void {
  if (connected === Boolean(lostAt.value)) lostAt.set(connected ? null : new Date());
}

/** A link that is cut gives no error, so silence counts as a lost connection too. Returns what stops it. */
export function listen(): () => void {
  let source: EventSource;
  let timer: number;
  const after = (ms: number, then: () => void) => {
    clearTimeout(timer);
    timer = window.setTimeout(then, ms);
  };
  const lost = () => {
    setConnected(false);
    source.close();
    after(REOPEN_MS, open);
  };
  const heard = () => {
    setConnected(true);
    after(SILENCE_MS, lost);
  };
  function open() {
    source = new EventSource(`${BASE}/stream`);
    source.onerror = lost;
    source.addEventListener("alive", refresh, { once: true }); // what came before the stream opened was not sent on it
    for (const kind of ["version", "change"]) source.addEventListener(kind, refresh);
    for (const kind of ["alive", "version", "change"]) source.addEventListener(kind, heard);
    after(SILENCE_MS, lost);
  }
  open();
  return () => {
    clearTimeout(timer);
    source.close();
  };
}
