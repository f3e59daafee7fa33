// The network's upkeep: its stations, with those that need attention first.

import { useMemo } from "preact/hooks";
import { about, type Region } from "../about";
import type { Page } from "../api";
import { whyFailed } from "../failures";
import { Found } from "../found";
import { useGet } from "../load";
import type { Mark } from "../map/drawing";
import { colourOf, Key, Legend } from "../map/scales";
import { Layers, RegionStage, useRegion } from "../map/stage";
import { byAttention, HEALTH, needsAttention, type Station, stateOf } from "../network/states";
import { StationUpkeep, sinceOf } from "../network/station";
import { Link, type Row, Screen, Waiting } from "../parts";
import { address, useRoute } from "../route";
import { fdText, type Site } from "../site";
import { joined, message, number, t, word } from "../words";
import "../network/network.css";

const LAYERS = ["health", "fd", "amplification"];
const EVERY_MS = 5000;
const siteOf = (station: Station) => station.site as Site | null;
const addressOf = (station: Station) => address({ station: station.id, epoch: null });

export default function Network() {
  const [{ params }, region] = [useRoute(), useRegion()];
  const layer = LAYERS.find((each) => each === params.layer) ?? "health";
  const loaded = useGet<Page<Station>>("stations?limit=5000", { everyMs: EVERY_MS });
  const stations = useMemo(() => byAttention(loaded.value?.items ?? []), [loaded.value]);
  const chosen = stations.find((each) => each.id === params.station);
  const marks = useMemo(() => stations.flatMap((each) => markOf(each, layer)).reverse(), [stations, layer]);
  // Thousands of marks are drawn again only when one of them has changed.
  const look = useMemo(
    () =>
      marks
        .map((each) => each.name + each.colour + each.position)
        .sort()
        .join(),
    [marks],
  );
  const things = useMemo(() => ({ marks }), [look]);
  const above = useMemo(
    () => ({ marks: chosen && markOf(chosen, layer).map((mark) => ({ ...mark, chosen: true })) }),
    [things, chosen?.id],
  );
  const stage = (
    <RegionStage things={things} above={above} site={layer === "amplification"}>
      <Layers names={LAYERS.map((name) => [name, word(name)])} shown={layer} />
      <Legend kind={layer}>
        {layer === "fd" && <Key sign="dot" colour="white" text={t("noPeak")} />}
        {layer === "health" &&
          Object.entries(HEALTH).map(([state, colour]) => (
            <Key key={state} sign="dot" colour={colour} text={word(state)} />
          ))}
      </Legend>
    </RegionStage>
  );
  return (
    <Screen title={t("network")} lead={<Lead stations={loaded.value?.items} region={region} />} stage={stage}>
      {layer === "amplification" && <AmplificationSource region={region} />}
      <Waiting of={loaded} />
      {loaded.value && params.station && !chosen && <p class="bad">{t("noSuchStation", params.station)}</p>}
      {chosen && <StationUpkeep key={chosen.id} station={chosen} />}
      {loaded.value && !chosen && (
        <Found
          items={stations}
          textOf={(each) => `${each.id} ${word(stateOf(each))}`}
          rowOf={rowOf}
          headings={[joined(t("station"), t("health")), t("amplification")]}
          label={t("findByState")}
        />
      )}
    </Screen>
  );
}

function Lead({ stations, region }: { stations?: Station[]; region?: Region }) {
  const { servers, regions } = about.value;
  const live = stations?.filter((each) => each.health && stateOf(each) !== "revoked") ?? [];
  const inState = (...states: string[]) => live.filter((each) => states.includes(stateOf(each))).length;
  const [faulty, none] = [inState("flat", "noisy"), t(servers.length ? "noneHeard" : "noLive")];
  return (
    <>
      <h1>{t("network")}</h1>
      {stations && <p>{live.length ? t("sending", live.length - inState("silent"), live.length) : none}</p>}
      {faulty > 0 && <p class="bad">{t("faulty", faulty)}</p>}
      {servers
        .filter((each) => !each.sending)
        .map((each) => (
          <p key={each.address} class="bad">
            {t("serverSilent", each.address)} {whyFailed(each.problem)}
          </p>
        ))}
      {regions.length > 1 && (
        <div class="row">
          {regions.map(({ name }) => (
            <Link key={name} href={address({ region: name, map: null })} current={name === region?.name}>
              {name}
            </Link>
          ))}
        </div>
      )}
    </>
  );
}

function AmplificationSource({ region }: { region?: Region }) {
  if (!region?.field) return region?.site === "provisional" ? <p class="bad">{t("provisionalGrid")}</p> : null;
  return <p class="muted">{joined(t("fieldGuessed"), region.field.credit)}</p>;
}

function markOf(station: Station, layer: string): Mark[] {
  const { id, latitude, longitude } = station;
  if (latitude == null || longitude == null) return [];
  const fd = layer === "fd" && siteOf(station)?.fd_hz;
  const colour = (layer === "health" && HEALTH[stateOf(station)]) || (fd ? colourOf("fd", fd) : "white");
  return [{ position: [latitude, longitude], name: id, colour, href: () => addressOf(station) }];
}

function rowOf(station: Station): Row {
  const [site, urgent, state] = [siteOf(station), needsAttention(station), word(stateOf(station))];
  const named = (
    <>
      <a href={addressOf(station)}>{station.id}</a> ·{" "}
      {urgent ? <b class="bad">{state}</b> : <span class="muted">{state}</span>}
      {station.health && (
        <small>
          {message(station.health.reason)} {urgent && sinceOf(station)}
        </small>
      )}
      {site?.source && <small>{fdText(site)}</small>}
    </>
  );
  return { key: station.id, cells: [named, number(station.amplification)] };
}
