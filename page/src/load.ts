// Each part of a screen loads, fails and is tried again alone, and a slow reply never paints over a newer one.
import { useLayoutEffect, useRef, useState } from "preact/hooks";
import { get, once, Refusal } from "./api";
import { lostAt, news } from "./news";

const RETRY_MS = 3000;

export interface Loaded<T> {
  value?: T;
  error?: Refusal;
  /** The value is of an earlier key, and is kept only because `keep` asked for it. */
  stale?: boolean;
}
export interface Options {
  /** It never changes, so news does not load it again. */
  fixed?: boolean;
  everyMs?: number;
  /** Goes on showing the last value while another key's is loading, as a list does while its search is typed. */
  keep?: boolean;
}

/** Loads when the key changes, at each news and after each act. With no key it loads nothing. */
export function useLoad<T>(key: string | null, load: () => Promise<T>, options: Options = {}): Loaded<T> {
  const [state, setState] = useState<Loaded<T> & { key?: string }>({});
  const latest = useRef(load);
  latest.current = load;
  const { fixed, everyMs, keep } = options;
  useLayoutEffect(() => {
    if (key === null) return;
    let [asked, shown, retry] = [0, 0, 0];
    const run = async () => {
      const turn = ++asked;
      clearTimeout(retry);
      try {
        const value = await latest.current();
        if (turn > shown) setState({ key, value });
      } catch (error) {
        if (!(error instanceof Refusal)) throw error;
        const kept = (before: typeof state) => (before.key === key && error.mayPass ? before.value : undefined);
        if (turn > shown) setState((before) => ({ key, value: kept(before), error }));
        if (turn === asked && turn > shown && error.mayPass) retry = window.setTimeout(run, RETRY_MS);
      }
      shown = Math.max(shown, turn);
    };
    run();
    const unfollow = fixed ? null : news.follow(run);
    const timer = everyMs && setInterval(() => lostAt.value || asked > shown || run(), everyMs);
    return () => {
      shown = Number.POSITIVE_INFINITY;
      unfollow?.();
      clearInterval(timer);
      clearTimeout(retry);
    };
  }, [key, fixed, everyMs]);
  if (state.key === key) return state;
  return keep && key !== null ? { value: state.value, stale: true } : {};
}

export const useGet = <T>(path: string | null, options: Options = {}): Loaded<T> =>
  useLoad(path, () => (options.fixed ? once<T>(path ?? "") : get<T>(path ?? "")), options);

/** Draws again at this interval, for what shows the time. */
export function useTick(everyMs: number): void {
  const [, redraw] = useState(0);
  useLayoutEffect(() => {
    const timer = setInterval(() => redraw(Date.now()), everyMs);
    return () => clearInterval(timer);
  }, [everyMs]);
}
