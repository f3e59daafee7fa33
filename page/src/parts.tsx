// The small parts that every screen is made of.
import type { ComponentChildren } from "preact";
import { useLayoutEffect } from "preact/hooks";
import { type Loaded, useTick } from "./load";
import { address, remember, useRoute } from "./route";
import { age, count, t } from "./words";

export type Content = ComponentChildren;

interface ScreenProps {
  title: string;
  lead: Content;
  /** A `Stage`. With none, the screen has the whole width. */
  stage?: Content;
  children?: Content;
}

export function Screen({ title, lead, stage, children }: ScreenProps) {
  useLayoutEffect(() => {
    document.title = `${title} · Remezón`;
  }, [title]);
  return (
    <>
      <div id="side" class={stage ? "" : "alone"}>
        <section id="lead">{lead}</section>
        <section id="panel">{children}</section>
      </div>
      {stage}
    </>
  );
}

export function Link({ href, current, children }: { href: string; current?: boolean; children: Content }) {
  return (
    <a href={href} aria-current={current ? "page" : undefined}>
      {children}
    </a>
  );
}

/** In place of what has not loaded, or above what could not be loaded again. It promises a retry only if one comes. */
export function Waiting({ of }: { of: Loaded<unknown> }) {
  if (of.error) return <p class="bad">{of.error.mayPass ? t("retrying") : of.error.message}</p>;
  return of.value === undefined ? <p class="muted">{t("loading")}</p> : null;
}

export interface Row {
  key: string | number;
  cells: Content[];
}

export function Table({ headings, rows, words }: { headings: Content[]; rows: Row[]; words?: boolean }) {
  return (
    <table class={words ? "words" : ""}>
      <thead>
        <tr>
          {headings.map((heading) => (
            <th scope="col">{heading}</th>
          ))}
        </tr>
      </thead>
      <tbody>
        {rows.map(({ key, cells }) => (
          <tr key={key}>
            {cells.map((cell) => (
              <td>{cell ?? "–"}</td>
            ))}
          </tr>
        ))}
      </tbody>
    </table>
  );
}

/** Its text is the address's `find`. */
export function Search({ label }: { label: string }) {
  const { find = "" } = useRoute().params;
  return (
    <input
      class="search"
      type="search"
      aria-label={label}
      placeholder={label}
      value={find}
      onInput={({ currentTarget }) => remember({ find: currentTarget.value, offset: null })}
    />
  );
}

export const offsetOf = (params: { offset?: string }): number => Math.max(Math.floor(Number(params.offset)) || 0, 0);

/** Its place is the address's `offset`. */
export function Pager({ total, size }: { total: number; size: number }) {
  const offset = offsetOf(useRoute().params);
  if (total <= size && !offset) return null;
  return (
    <nav class="row pager" aria-label={t("pages")}>
      {offset > 0 && <a href={address({ offset: Math.max(offset - size, 0) || null })}>{t("previous")}</a>}
      <span>
        {t("rowsOf", count(Math.min(offset + 1, total)), count(Math.min(offset + size, total)), count(total))}
      </span>
      {offset + size < total && <a href={address({ offset: offset + size })}>{t("next")}</a>}
    </nav>
  );
}

export function Age({ time }: { time: string | number }) {
  useTick(1000);
  return <span>{age(time)}</span>;
}
