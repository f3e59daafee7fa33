// The districts and the facilities, in the order in which to go to them.
import { useState } from "preact/hooks";
import { report } from "../acts";
import { may, type Page, send, session } from "../api";
import { Found } from "../found";
import { useGet } from "../load";
import { Chip } from "../map/scales";
import { refresh } from "../news";
import { type Row, Waiting } from "../parts";
import { address } from "../route";
import { count, figure, joined, kindName, label, levelOf, number, percent, ROMAN, t, unit, word } from "../words";
import { nameOf } from "./acting";
import { WavesDue } from "./lead";
import { byPriority, type District, type Facility, figureIn, orderOf, type Place, type Shown } from "./view";

const STATES = ["not_inspected", "working", "partly", "out"] as const;
const PLAIN_BASES = ["cells", "place", "seat"];
const [DAMAGING, LEAST_CHANCE, WORST] = [6, 0.05, 5];
const column = (measure: string, role?: string) =>
  [measure, role, unit(measure).replace("/", "_")].filter(Boolean).join("_");

function PlaceLink({ row, order }: { row: Place; order: number | null }) {
  if (!row.rank) return <>{row.name}</>;
  return (
    <a
      href={address({ at: `${row.latitude},${row.longitude}`, name: row.name })}
    >{`${order ?? row.rank}. ${row.name}`}</a>
  );
}

export function Intensity({ value }: { value: number | null }) {
  if (value == null) return <>–</>;
  return (
    <>
      <span class="muted">{figure(value)}</span> <Chip intensity={value} />
    </>
  );
}

export function Districts({ view, version, leading }: Shown) {
  const from = levelOf(Math.min(version.max_mmi ?? 1, DAMAGING));
  const counted = view.districts.some((row) => "people_mmi_I" in row);
  const rowOf = (row: District): Row => {
    const [recorded, chance] = [figureIn(row, `recorded_${column(leading)}`), figureIn(row, "p_among_5_worst") ?? 0];
    const beyond = row.extrapolated ?? (figureIn(row, "extrapolated_share") ?? 0) > 0.5;
    const notes = [
      !PLAIN_BASES.includes(row.basis) && word(row.basis),
      version.status !== "predicted" && beyond && t("beyond"),
      recorded && t("recordedHere", number(recorded), unit(leading)),
      chance >= LEAST_CHANCE && view.districts.length > WORST && t("amongWorst", percent(chance)),
    ];
    const people = ROMAN.slice(from).reduce((sum, level) => sum + (figureIn(row, `people_mmi_${level}`) ?? 0), 0);
    const named = (
      <>
        <PlaceLink row={row} order={orderOf(row)} />
        <small>{notes.filter(Boolean).join(", ")}</small>
        {!!row.waves_in_s && <WavesDue row={row} made={version.made} />}
      </>
    );
    const cells = [named, <Intensity value={row.mmi_mean} />, number(figureIn(row, column(leading, "max")))];
    const key = `${row.id} ${row.name} ${row.latitude}`;
    return { key, cells: counted ? [...cells, row.people_mmi_I == null ? null : count(people)] : cells };
  };
  const headings = [t("name"), t("mean"), `${t("highest")} ${label(leading)}, ${unit(leading)}`];
  return (
    <>
      <Found
        items={byPriority(view.districts)}
        textOf={(row) => row.name}
        rowOf={rowOf}
        headings={counted ? [...headings, t("people", ROMAN[from] ?? "")] : headings}
        label={t("findDistrict")}
      />
      {view.districts.some((row) => row.basis === "seat") && <p class="muted">{t("bySeat")}</p>}
    </>
  );
}

export function Facilities(shown: Shown) {
  const { event, version, view, leading } = shown;
  const path = session.value && `events/${event.id}/facilities?version=${version.version}`;
  const listed = useGet<Page<Facility>>(path, { keep: true });
  const rowOf = (row: Facility): Row => {
    const chances = Object.keys(row).filter((name) => name.startsWith("p_") && row[name] != null);
    const notes = joined(
      kindName(row.type),
      ...chances.map((name) => t("chanceOf", kindName(name.slice(2)), percent(figureIn(row, name) ?? 0))),
      row.outside_map ? t("outside") : row.extrapolated && t("beyond"),
      row.problem,
    );
    const named = (
      <>
        <PlaceLink row={row} order={row.rank} />
        <small>{notes}</small>
        <State row={row} shown={shown} />
      </>
    );
    const cells = [named, <Intensity value={row.mmi} />, number(figureIn(row, column(leading)))];
    return { key: `${row.id} ${row.name} ${row.latitude}`, cells };
  };
  if (path && !listed.value) return <Waiting of={listed} />;
  return (
    <Found
      items={listed.value?.items ?? view.facilities}
      textOf={(row) => `${row.name} ${kindName(row.type)} ${row.district ?? ""}`}
      rowOf={rowOf}
      headings={[t("inspect"), t("mmi"), `${label(leading)}, ${unit(leading)}`]}
      label={t("findFacility")}
      absent={t("facilityUnlisted")}
    />
  );
}

/** What an inspection found. It is of the facility, whichever version is in sight. */
function State({ row, shown }: { row: Facility; shown: Shown }) {
  const [saving, setSaving] = useState<string>();
  const state = row.state ?? "not_inspected";
  if (!may("events") && !may("field"))
    return row.state ? <small class={state === "out" ? "bad" : ""}>{word(state)}</small> : null;
  const set = async (to: string) => {
    await send("PUT", `events/${shown.event.id}/facility-states/${encodeURIComponent(row.id ?? row.name)}`, {
      state: to,
    });
    return { said: `${nameOf(shown)}: ${row.name}: ${word(to)}.` };
  };
  const choose = async (to: string) => {
    setSaving(to);
    report(
      await set(to).then(
        (outcome) => ({ ...outcome, undo: () => set(state) }),
        (error) => ({ said: error.message }),
      ),
    );
    setSaving(undefined);
    refresh();
  };
  return (
    <select
      aria-label={`${t("facilityState")}: ${row.name}`}
      value={saving ?? state}
      onChange={(event) => choose(event.currentTarget.value)}
    >
      {STATES.map((value) => (
        <option key={value} value={value}>
          {t(value)}
        </option>
      ))}
    </select>
  );
}
