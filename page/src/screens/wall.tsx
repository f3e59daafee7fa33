// The wall: the earthquake in front, or between earthquakes the network's pulse.
import { useEffect, useLayoutEffect, useMemo, useRef } from "preact/hooks";
import { about } from "../about";
import type { Foremost } from "../app";
import { Earthquake } from "../event/earthquake";
import { Strip } from "../frame";
import { type Loaded, useGet, useTick } from "../load";
import type { Mark } from "../map/drawing";
import { RegionStage, useRegion } from "../map/stage";
import { Screen, Waiting } from "../parts";
import { sound } from "../sound";
import { language, number, t } from "../words";

interface Level {
  id: string;
  code: string;
  latitude: number | null;
  longitude: number | null;
  level_gal: number | null;
  sending: boolean;
  simulated: boolean;
  state: string;
}

const MOST_BARS = 160;
const LEVELS_EVERY_MS = 2000;
const LEAST_ZOOM = 0.5;
const isUseless = ({ state }: Level) => ["silent", "flat", "noisy"].includes(state);
/** From 0.001 to 10 gal, on a scale of logarithms. */
const heightOf = (gal: number | null) => `${Math.min(100, Math.max(6, 25 * (Math.log10(gal || 1e-3) + 3)))}%`;

export function Wall({ front }: { front: Loaded<Foremost> }) {
  const { event, others = [], total = 0, holds_the_wall } = front.value ?? {};
  const all = [...(event ? [event] : []), ...others].sort((one, other) => other.time.localeCompare(one.time));
  useAlarm(front.value && all.filter((each) => each.confirmed && each.standing !== "historical"));
  useFit();
  if (!front.value) return <Screen title={t("wall")} lead={<Waiting of={front} />} />;
  const shaken = holds_the_wall && event;
  return (
    <>
      {shaken ? <Earthquake key={event.id} id={event.id} onWall /> : <Quiet />}
      <Strip events={shaken ? others : all.slice(0, 1)} total={shaken ? total : 1} />
    </>
  );
}

function useAlarm(confirmed?: { earthquake_id: string }[]) {
  const sounded = useRef<Set<string>>();
  useEffect(() => {
    const ids = confirmed?.map((each) => each.earthquake_id);
    if (!ids) return;
    if (sounded.current && ids.some((id) => !sounded.current?.has(id))) sound();
    sounded.current = new Set([...(sounded.current ?? []), ...ids]);
  });
}

/** No one scrolls a wall, so its words shrink until all of them are in sight. */
function useFit() {
  useLayoutEffect(() => {
    const fit = () => {
      const [side, lead] = [document.getElementById("side"), document.getElementById("lead")];
      if (!side || !lead) return;
      const overflows = () => side.clientHeight > 0 && lead.getBoundingClientRect().height > side.clientHeight;
      lead.style.zoom = "1";
      for (let zoom = 0.96; zoom > LEAST_ZOOM && overflows(); zoom -= 0.04) lead.style.zoom = String(zoom);
    };
    const observer = new MutationObserver(fit);
    observer.observe(document.body, { childList: true, subtree: true, characterData: true });
    addEventListener("resize", fit);
    return () => {
      observer.disconnect();
      removeEventListener("resize", fit);
    };
  }, []);
}

function Clock() {
  useTick(1000);
  const timeZone = useRegion()?.time_zone;
  return (
    <p class="clock">
      {new Date().toLocaleTimeString(language, { hourCycle: "h23", timeZone, timeZoneName: "short" })}
    </p>
  );
}

function markOf(station: Level): Mark[] {
  if (station.latitude == null || station.longitude == null) return [];
  const look = { faint: isUseless(station), colour: isUseless(station) ? "white" : "#17529a" };
  return [{ position: [station.latitude, station.longitude], name: station.id, ...look, href: () => "#/network" }];
}

function Quiet() {
  const levels = useGet<{ items: Level[] }>("levels", { everyMs: LEVELS_EVERY_MS });
  const things = useMemo(() => ({ marks: levels.value?.items.flatMap(markOf) }), [levels.value]);
  const items = levels.value?.items;
  if (!items) return <Screen title={t("wall")} lead={<Waiting of={levels} />} />;
  const [sending, working] = [items.filter((each) => each.sending), items.filter((each) => !isUseless(each))];
  const [simulated, expected] = [items.filter((each) => each.simulated).length, about.value.servers.length > 0];
  const blind = items.length ? 2 * working.length < items.length : expected;
  const lead = (
    <>
      <h1 class={blind ? "bad" : ""}>{t(blind ? "blind" : items.length ? "calm" : "waitingForFiles")}</h1>
      <Clock />
      <p>{items.length ? t("sending", sending.length, items.length) : t(expected ? "noneHeard" : "noLive")}</p>
      {sending.length > working.length && <p class="bad">{t("faulty", sending.length - working.length)}</p>}
      {simulated > 0 && <p class="bad">{t("ofADrill", simulated)}</p>}
    </>
  );
  return (
    <Screen title={t("wall")} lead={lead} stage={<RegionStage things={things} />}>
      {items.length > 0 && <p class="muted">{t("levels")}</p>}
      <ul class="levels">
        {items.slice(0, MOST_BARS).map((each) => (
          <li key={each.id} class={isUseless(each) ? "bad" : ""} title={`${number(each.level_gal)} gal`}>
            <span>{isUseless(each) ? "✕" : <i style={{ height: heightOf(each.level_gal) }} />}</span>
            {each.code}
          </li>
        ))}
      </ul>
    </Screen>
  );
}
