// One station between earthquakes: its health, its last minute, its notes, its epochs and its site.
import { useLayoutEffect, useRef } from "preact/hooks";
import { zoneOf } from "../about";
import { Action, Form, type Values } from "../acts";
import { may, type Page, type Schema, send } from "../api";
import { useGet } from "../load";
import { Waiting } from "../parts";
import { COLOURS, Plot } from "../plot";
import { address } from "../route";
import { SiteOf } from "../site";
import { age, joined, localTime, message, number, t, word } from "../words";
import { Epochs } from "./epochs";
import { needsAttention, pathOf, type Station, stateOf } from "./states";

const TRACE_EVERY_MS = 2000;
const LONGEST_NOTE = 2000;

export const sinceOf = ({ health }: Station): string =>
  health?.since ? t("stateSince", localTime(health.since, zoneOf())) : "";

export function StationUpkeep({ station }: { station: Station }) {
  const { id, health } = station;
  const heading = useRef<HTMLHeadingElement>(null);
  useLayoutEffect(() => heading.current?.focus(), []);
  const isKept = may("records") && !id.includes("/");
  return (
    <>
      <p class="row">
        <a href={address({ station: null, epoch: null })}>{t("back")}</a>
      </p>
      <h2 ref={heading} tabIndex={-1} class={needsAttention(station) ? "bad" : ""}>
        {id}: {word(stateOf(station))}
      </h2>
      {health && (
        <>
          <p>
            {message(health.reason)} {sinceOf(station)}
          </p>
          <p>
            {t("healthLine", age(health.last_packet), number(health.latency_s), health.gaps, number(health.noise_gal))}
          </p>
        </>
      )}
      {!may("records") && (
        <p>
          <a href="#/operator">{t("upkeepNeedsToken")}</a>
        </p>
      )}
      {isKept && health && <Trace id={id} />}
      {isKept && <Notes id={id} />}
      {isKept && <Epochs id={id} />}
      <SiteOf id={id} amplification={station.amplification} />
    </>
  );
}

function Trace({ id }: { id: string }) {
  const trace = useGet<Schema<"RecentTrace">>(`${pathOf(id)}/trace`, { everyMs: TRACE_EVERY_MS });
  const { end, step_s, channels = [] } = trace.value ?? {};
  const sizes = channels.flatMap(({ lowest, highest }) => [...lowest, ...highest].map((each) => Math.abs(each ?? 0)));
  const most = Math.max(0, ...sizes) || 1;
  return (
    <section id="trace">
      <h2>{t("lastMinute")}</h2>
      <Waiting of={trace} />
      {trace.value && <p class="muted">{end ? t("traceEnds", localTime(end, zoneOf(), true)) : t("noTraceYet")}</p>}
      {channels.map(({ channel, unit, lowest, highest }, n) => {
        const values = lowest.flatMap((low, step) => [low, highest[step] ?? null]);
        const [name, isLast] = [`${channel}, ${unit === "gal" ? unit : t("counts")}`, n + 1 === channels.length];
        return (
          <div key={channel}>
            <small>
              {name}, ±{number(most)}
            </small>
            <Plot
              name={`${t("lastMinute")}, ${name}`}
              of={end}
              xs={values.map((_, index) => ((index + 1 - values.length) * (step_s ?? 0)) / 2)}
              series={[{ values, colour: COLOURS[n % COLOURS.length] }]}
              range={[-most, most]}
              height={isLast ? 116 : 100}
              xLabel={isLast ? t("seconds") : undefined}
            />
          </div>
        );
      })}
    </section>
  );
}

function Notes({ id }: { id: string }) {
  const path = `${pathOf(id)}/notes`;
  const notes = useGet<Page<Schema<"StationNote">>>(`${path}?limit=5000`);
  const remove = async (note: number) => {
    await send("DELETE", `${path}/${note}`);
    return { said: t("didRemoveNote") };
  };
  const add = async ({ text }: Values) => {
    await send("POST", path, { text });
    return { said: t("didNote") };
  };
  return (
    <section id="notes">
      <h2>{t("stationNotes")}</h2>
      <Form submit={t("addNote")} work={add} resets>
        <label class="wide">
          {t("note")}
          <textarea name="text" rows={2} maxLength={LONGEST_NOTE} required />
        </label>
      </Form>
      <Waiting of={notes} />
      {notes.value?.items.map((note) => (
        <article key={note.id}>
          <div>
            <small>{joined(localTime(note.time, zoneOf()), note.by)}</small>
            <p>{note.text}</p>
          </div>
          <Action
            text={t("remove")}
            question={t("sureRemoveNote", note.text.slice(0, 80))}
            work={() => remove(note.id)}
          />
        </article>
      ))}
    </section>
  );
}
