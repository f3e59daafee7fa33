// One version's shaking, stations and places on the map, and the values at a point.
import { useMemo } from "preact/hooks";
import { BASE, query, type Schema } from "../api";
import { useGet } from "../load";
import type { Mark, Things } from "../map/drawing";
import { Chip, colourOf, Key, Legend } from "../map/scales";
import { Layers, Stage } from "../map/stage";
import { Table } from "../parts";
import { address, go, remember, useRoute } from "../route";
import { felt, figure, label, number, roman, t, unit } from "../words";
import { type Position, positionIn, type Shown, type Station, type View } from "./view";

const MOST_FACILITIES = 300;
const kindOf = (layer: string) => layer.split("_")[0] ?? layer;
const onTap = (position: Position) => go(address({ at: position.map((each) => each.toFixed(5)).join(), name: null }));

export function ShakingMap({ shown }: { shown?: Shown }) {
  const { params } = useRoute();
  const [view, position] = [shown?.view, positionIn(params.at)];
  const layers = [...(view?.measures ?? []), "uncertainty"];
  const layer = layers.find((name) => name === params.layer) ?? layers[0] ?? "";
  const things = useMemo(() => view && thingsOf(view, layer, params.station), [view, layer, params.station]);
  const asked = position && shown && { lat: position[0], lon: position[1], version: shown.version.version };
  const path = asked && `events/${shown.event.id}/point${query({ ...asked, outside: 204 })}`;
  const point = useGet<Schema<"Point"> | null>(path ?? null, { fixed: true });
  if (!shown || !view) return <Stage subject="" />;
  const popup = position &&
    point.value !== undefined && {
      position,
      content: <Values point={point.value} view={view} name={params.name} />,
      onClose: () => remember({ at: null, name: null }),
    };
  const rejected = view.stations.length > shown.version.stations_used;
  return (
    <Stage
      subject={`${shown.event.id} ${shown.event.region}`}
      bounds={view.focus ?? view.bounds}
      backdrop={`${shown.files}/backdrop.json`}
      picture={{ url: `${BASE}/${shown.files}/overlay_${layer}.png`, bounds: view.bounds }}
      things={things}
      onTap={onTap}
      popup={popup || null}
    >
      <Layers names={layers.map((name) => [name, label(name)])} shown={layer} />
      <Legend kind={kindOf(layer)}>
        <Key sign="hatched" text={t("extrapolated")} />
        {view.front && <Key sign="ring" text={t("frontKey")} />}
        {view.estimate && <Key sign="estimate" text={t("estimatedKey")} full />}
        {view.stations.length > 0 && <Key sign="dot" text={t("stationKey")} full />}
        {rejected && <Key sign="dot unused" text={t("unusedKey")} full />}
        {!!view.felt?.length && <Key sign="square" text={t("feltKey")} full />}
        {view.facilities.length > 0 && <Key sign="cross" text={t("facilityKey")} full />}
        {view.inferred.includes(layer) && shown.version.status !== "predicted" && <p class="bad">{t("inferred")}</p>}
      </Legend>
    </Stage>
  );
}

function thingsOf(view: View, layer: string, chosen?: string): Things {
  const markOf = ({ id, position, status, recorded }: Station): Mark[] => {
    const value = status === "rejected" ? undefined : recorded[layer];
    const text = value && (layer === "mmi" ? figure(value) : String(Number(value.toPrecision(2))));
    const look = { colour: value ? colourOf(kindOf(layer), value) : "white", faint: status === "rejected" };
    const href = () => address({ tab: "stations", station: id, at: null });
    return position ? [{ position, name: id, ...look, chosen: id === chosen, value, text: text || "", href }] : [];
  };
  const cells = view.felt?.map(({ id, position, mmi, excluded, stray }) => ({
    position,
    name: id,
    colour: excluded || stray ? "white" : colourOf("mmi", mmi),
    href: () => address({ at: position.join(), name: null }),
  }));
  const facilities = view.facilities.filter((row) => row.rank).slice(0, MOST_FACILITIES);
  return { ...view, marks: view.stations.flatMap(markOf), cells, facilities };
}

function Values({ point, view, name }: { point: Schema<"Point"> | null; view: View; name?: string }) {
  const mmi = point?.measures.mmi;
  const rows = view.measures.flatMap((measure) => {
    const own = measure !== "mmi" && point?.measures[measure];
    if (!own) return [];
    const cells = [label(measure), `${number(own.value)} ${unit(measure)}`, `${number(own.low)} – ${number(own.high)}`];
    return [{ key: measure, cells }];
  });
  return (
    <div id="place" role="status">
      {[...view.districts, ...view.facilities].some((row) => row.name === name) && <b>{name}</b>}
      {mmi && (
        <p>
          <Chip intensity={mmi.value} /> <b>{felt(mmi.value)}</b>{" "}
          <span class="muted">{`(${roman(mmi.low)} – ${roman(mmi.high)})`}</span>
        </p>
      )}
      {point ? <Table headings={[t("measure"), t("value"), t("range")]} rows={rows} /> : t("noValue")}
      {point?.extrapolated && <p class="bad">{t("extrapolated")}</p>}
    </div>
  );
}
