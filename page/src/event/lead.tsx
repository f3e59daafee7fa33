// The five answers: how big, where, how many people, which districts first, and how sure.
import { useEffect, useState } from "preact/hooks";
import { useTick } from "../load";
import { Chip } from "../map/scales";
import { Age } from "../parts";
import { address, go, replace, useRoute } from "../route";
import { count, felt, inLanguage, localTime, message, t, word } from "../words";
import { type Answers, byPriority, type District, orderOf, type Shown, type View } from "./view";

type Known = Pick<Shown, "event" | "version">;
const STEP_MS = 900;
const OF_THE_GROUND = ["provisional_grid", "strong_motion", "no_site_model"];
const HEADLINES = { final: "headline", preliminary: "headlineGrowing", predicted: "headlinePredicted" } as const;

export function headlineOf(event: Known["event"], version: Known["version"], withStanding = false): string {
  const headline = version.max_mmi ? t(HEADLINES[version.status], felt(version.max_mmi)) : t("shaking");
  return withStanding && event.standing !== "current" ? `${word(event.standing)} · ${headline}` : headline;
}

export function Lead({ event, version, view, timeZone }: Known & { view?: View; timeZone?: string }) {
  const [said, { params }] = [inLanguage(view?.answers) ?? {}, useRoute()];
  const [people, ...uncounted] = said.people ?? [];
  const [place, howSure] = said.place ?? [event.located ? event.description : t("noOrigin")];
  const others = Object.entries(event.regions).filter(([, id]) => id !== event.id);
  const cautioned = event.tsunami?.state === "raised" && event.state === "active";
  return (
    <>
      <Tags event={event} version={version} />
      <div class="headline">
        <Chip intensity={version.max_mmi} />
        <h1>{headlineOf(event, version)}</h1>
      </div>
      {event.tsunami && (
        <p id="tsunami" class={cautioned ? "tsunami" : "bad"} role="alert">
          {message(event.tsunami.message)}
        </p>
      )}
      <p class="origin" id="origin">
        {event.magnitude != null && !view?.estimate && <b class="magnitude">M {event.magnitude.toFixed(1)}</b>}
        <span>
          {howSure ? <b>{place}</b> : place}
          <small>{howSure}</small>
          <span class="muted">
            {localTime(event.time, timeZone)} · <Age time={event.time} />
          </span>
        </span>
      </p>
      {people && (
        <p class="people" id="people">
          <b>{people}</b> <small>{uncounted.join(" ")}</small>
        </p>
      )}
      <Deaths event={event} version={version} />
      {view && <First view={view} version={version} said={said} />}
      {others.length > 0 && (
        <p class="row">
          {t("alsoIn")}
          {others.map(([name, id]) => (
            <a key={id} href={`#/events/${id}`}>
              {name}
            </a>
          ))}
        </p>
      )}
      {params.v && version.version < event.map_version && <p class="bad">{t("notLatest")}</p>}
      {event.problem && <p class="bad">{t("stale") + message(event.problem)}</p>}
      {view && <Trust view={view} version={version} said={said} />}
    </>
  );
}

function Tags({ event, version }: Known) {
  const tags = [
    event.standing !== "current" && event.standing,
    event.state === "withdrawn" && "withdrawn",
    !event.confirmed && "unconfirmed",
    version.status,
    version.reviewed_by && "reviewed",
  ];
  return (
    <div class="tags">
      {tags.map((tag) => tag && <span class={`tag ${tag}`}>{word(tag)}</span>)}
      <Steps event={event} version={version} />
    </div>
  );
}

function Deaths({ event, version }: Known) {
  const range = event.summary?.deaths as { p05: number; p95: number; alert: string } | null | undefined;
  if (version.version !== event.map_version || !range?.p95) return null;
  const level = range.alert === "green" ? "" : t("deathsLevel", word(range.alert)); // green would read as an all-clear
  return <p id="deaths">{`${t("deaths", count(range.p05), count(range.p95))} ${level}`}</p>;
}

/** For a district that the strong waves had not reached when the version was made. */
export function WavesDue({ row, made }: { row: District; made: string }) {
  useTick(500);
  const seconds = Math.ceil((Date.parse(made) - Date.now()) / 1000 + (row.waves_in_s ?? 0));
  return <small>{seconds > 0 ? t("wavesIn", seconds) : t("wavesDue")}</small>;
}

function First({ view, version, said }: { view: View; version: Known["version"]; said: Answers }) {
  const first = byPriority(view.districts).filter(orderOf).slice(0, 3);
  return (
    <div class="first" id="first">
      <span class="muted">{t("worst")}</span>
      <ol>
        {first.map((row) => (
          <li key={orderOf(row)}>
            <Chip intensity={row.mmi_mean} /> <b>{row.name}</b>
            {row.waves_in_s ? (
              <WavesDue row={row} made={version.made} />
            ) : (
              row.extrapolated && version.status !== "predicted" && <small>{t("beyond")}</small>
            )}
          </li>
        ))}
      </ol>
      {said.hardest?.map((line) => (
        <small>{line}</small>
      ))}
    </div>
  );
}

function Trust({ view, version, said }: { view: View; version: Known["version"]; said: Answers }) {
  const cautions = view.notices.filter((each) => each.caution);
  const low = version.status !== "final" || cautions.some((each) => !OF_THE_GROUND.includes(each.code));
  const first = cautions.slice(0, 2).map((each) => message(each));
  return (
    <p id="trust" class={low ? "trust low" : "trust"}>
      {said.sure ?? first.join(" ")} <a href={address({ tab: "details" })}>{t("figures")}</a>
    </p>
  );
}

function Steps({ event, version }: Known) {
  const [playing, setPlaying] = useState(false);
  const versions = event.versions.filter((each) => !each.pruned).map((each) => each.version);
  const at = versions.indexOf(version.version);
  const addressOf = (to: number) => address({ v: to < versions.length - 1 ? versions[to] : null });
  const next = at < versions.length - 1 ? addressOf(at + 1) : null;
  useEffect(() => {
    const timer = playing ? setTimeout(() => (next ? replace(next) : setPlaying(false)), STEP_MS) : undefined;
    return () => clearTimeout(timer);
  }, [playing, next]);
  const step = (to: number, plays = false) => {
    setPlaying(plays);
    go(addressOf(to));
  };
  const afterS = Math.round((Date.parse(version.made) - Date.parse(event.time)) / 1000);
  return (
    <span class="steps">
      {versions.length > 1 && (
        <button
          type="button"
          aria-label={t(playing ? "stop" : "play")}
          onClick={() => step(playing ? at : 0, !playing)}
        >
          {playing ? "■" : "▶"}
        </button>
      )}
      <button type="button" aria-label={t("earlier")} disabled={at < 1} onClick={() => step(at - 1)}>
        ‹
      </button>
      <span id="version">{t("version", version.version, event.map_version)}</span>
      {next && afterS >= 0 && afterS < 3600 && <span>+{afterS} s</span>}
      <button type="button" aria-label={t("later")} disabled={!next} onClick={() => step(at + 1)}>
        ›
      </button>
    </span>
  );
}
