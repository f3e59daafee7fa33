// What is around every screen: the menu, the alerts over it, and the strip of other earthquakes.
import { useRef } from "preact/hooks";
import { about, zoneOf } from "./about";
import { type Schema, session } from "./api";
import type { Foremost } from "./app";
import { Chip } from "./map/scales";
import { lostAt } from "./news";
import { Age, Link } from "./parts";
import { useRoute } from "./route";
import { SoundButton } from "./sound";
import { useStore } from "./store";
import { joined, language, languages, localTime, speak, t, word } from "./words";

const OF_OPERATORS = ["operator", "people", "webhooks", "devices", "start"];

export function Bar() {
  const [{ path, follows }, holder] = [useRoute(), useStore(session)];
  const [name = "", id] = path;
  return (
    <div id="bar">
      <a class="brand" href="#/" aria-label="Remezón">
        <img src="static/icon.svg" alt="" width={28} height={28} />
        <span>Remezón</span>
      </a>
      <nav aria-label={t("menu")}>
        <Link href="#/" current={follows}>
          {t("latest")}
        </Link>
        <Link href="#/events" current={name === "events" && !id}>
          {t("events")}
        </Link>
        <Link href="#/network" current={name === "network"}>
          {t("network")}
        </Link>
        <Link href="#/wall" current={name === "wall"}>
          {t("wall")}
        </Link>
      </nav>
      {name === "wall" && <SoundButton />}
      <select aria-label={t("language")} value={language} onChange={(event) => speak(event.currentTarget.value)}>
        {Object.entries(languages).map(([code, own]) => (
          <option key={code} value={code} lang={code} title={own}>
            {code.toUpperCase()}
          </option>
        ))}
      </select>
      <Link href="#/operator" current={OF_OPERATORS.includes(name)}>
        {t(holder ? "operator" : "signIn")}
      </Link>
    </div>
  );
}

/** The newest earthquake that is news, if it came while another screen was open. */
function useNewer(front?: Foremost): string | undefined {
  const [{ path, follows }, seen] = [useRoute(), useRef<Set<string>>()];
  if (!front) return;
  const all = [...(front.event ? [front.event] : []), ...front.others].sort((a, b) => b.time.localeCompare(a.time));
  const newest = all.find((each) => each.standing === front.event?.standing && front.holds_the_wall)?.id ?? "";
  if (!seen.current || follows || path[0] === "wall" || path[1] === newest) {
    seen.current = new Set([...(seen.current ?? []), ...all.map((each) => each.id)]);
  }
  return seen.current.has(newest) ? undefined : newest;
}

export function Alerts({ front }: { front?: Foremost }) {
  const [lost, holder, newer] = [useStore(lostAt), useStore(session), useNewer(front)];
  const { network, widened_subscriptions: widened } = about.value ?? {};
  const since = lost?.toLocaleTimeString(language, { hourCycle: "h23", timeZoneName: "short" });
  return (
    <div id="alerts" role="alert">
      {since && <p>{t("offline", since)}</p>}
      {!lost && network?.quiet && !network.simulated && (
        <p>{network.stations ? t("quiet", network.heard, network.stations) : t("noneHeard")}</p>
      )}
      {holder && widened > 0 && (
        <p>
          <a href="#/people?lost=1">{t("widened", widened)}</a>
        </p>
      )}
      {newer && (
        <p class="news">
          <a href={`#/events/${newer}`}>{t("newer")}</a>
        </p>
      )}
    </div>
  );
}

export function Strip({ events, total }: { events: Schema<"Event">[]; total: number }) {
  if (!events.length) return null;
  return (
    <div id="strip">
      <span class="muted">{t("others", total)}</span>
      {events.map(({ id, time, region, max_mmi, magnitude, standing, confirmed }) => {
        const size = magnitude != null && `M ${magnitude.toFixed(1)}`;
        const said = joined(size, standing !== "current" && word(standing), !confirmed && t("unconfirmed"));
        return (
          <a key={id} href={`#/events/${id}`} title={localTime(time, zoneOf(region))}>
            <Chip intensity={max_mmi} /> {said && `${said} · `}
            <Age time={time} />
          </a>
        );
      })}
    </div>
  );
}
