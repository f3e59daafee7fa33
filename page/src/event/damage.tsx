// The figures of damage, and where to ask.
import { type Page, session } from "../api";
import { Found } from "../found";
import { useGet } from "../load";
import { type Row, Waiting } from "../parts";
import { count, inLanguage, t } from "../words";
import { FieldBook } from "./field-book";
import { type Answers, type District, figureIn, type Shown } from "./view";

interface Summary {
  briefing: Record<string, Answers>;
  field?: { ask_first: string[] } | null;
}
const LOSSES = ["dwellings_lost", "homeless", "injured"] as const;
const MOST_ASKED = 5;
const rough = (number: number) => count(Number(Math.ceil(number).toPrecision(2)));

/** A count is bold, and a model's figure is only ever a range. */
function Figure({ row, loss }: { row: District; loss: string }) {
  const [basis, counted] = [row[`${loss}_basis`], figureIn(row, `${loss}_counted`)];
  const [low, high] = [figureIn(row, `${loss}_p05`) ?? 0, figureIn(row, `${loss}_p95`)];
  const range = high != null && `${rough(Math.floor(low))} – ${rough(Math.max(high, 1))}`;
  if (!basis || basis === "modelled") return <span class="muted">{range || "–"}</span>;
  if (counted == null) return <small>{t("reported")}</small>;
  return (
    <>
      <b>{basis === "counted" ? count(counted) : t("atLeast", count(counted))}</b>
      <small>{basis === "counted" ? t("counted") : range}</small>
    </>
  );
}

export function Damage(shown: Shown) {
  const { event, version, files } = shown;
  const summary = useGet<Summary>(`${files}/summary.json`, { keep: true });
  const districts = useGet<Page<District>>(`events/${event.id}/districts?version=${version.version}`, { keep: true });
  const [rows, askFirst] = [districts.value?.items, summary.value?.field?.ask_first];
  if (!rows) return <Waiting of={districts} />;
  const losses = LOSSES.filter((loss) => rows.some((row) => row[`${loss}_basis`]));
  const rowOf = (row: District): Row => {
    const turn = figureIn(row, "report_priority");
    const named = (
      <>
        {`${row.priority ?? "–"}. ${row.name}`}
        {!!row.silent && <small class="bad">{t("silentDistrict")}</small>}
        {turn && turn <= MOST_ASKED ? <small>{t("askHere", turn)}</small> : null}
      </>
    );
    return { key: `${row.id} ${row.name}`, cells: [named, ...losses.map((loss) => <Figure row={row} loss={loss} />)] };
  };
  const headings = [t("name"), ...losses.map((loss) => t(`of_${loss}`))];
  return (
    <>
      <div>
        <Waiting of={summary} />
        {inLanguage(summary.value?.briefing)?.damage?.map((line) => (
          <p>{line}</p>
        ))}
        {!!askFirst?.length && (
          <p id="ask">
            <b>{t("askFirst")}</b> {askFirst.join(", ")}
          </p>
        )}
      </div>
      {session.value && <FieldBook on={shown} districts={rows} />}
      {losses.length > 0 && (
        <>
          <h2>{t("districts")}</h2>
          <p class="muted">{t("damageKey")}</p>
          <Found items={rows} textOf={(row) => row.name} rowOf={rowOf} headings={headings} label={t("findDistrict")} />
        </>
      )}
    </>
  );
}
