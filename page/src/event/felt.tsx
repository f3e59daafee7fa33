// People's reports, and those that wait for an operator.
import { about } from "../about";
import { may } from "../api";
import { Found } from "../found";
import { type Row, Table } from "../parts";
import { address } from "../route";
import { figure, t } from "../words";
import { ActButton, switching } from "./acting";
import { Intensity } from "./places";
import type { FeltCell, Shown } from "./view";

const straysFirst = (cells: FeltCell[]) =>
  cells.toSorted((one, other) => Number(!!other.stray) - Number(!!one.stray) || other.mmi - one.mmi);

export function FeltReports(on: Shown) {
  const [{ felt_jump: waiting }, cells] = [on.event, on.view.felt ?? []];
  const change = (text: string, cell: string, exclude: boolean) => {
    const said = t(exclude ? "didExcludeFelt" : "didRestoreFelt");
    const act = switching(`felt/${encodeURIComponent(cell)}/excluded`, exclude);
    return (
      may("events") && (
        <ActButton on={on} text={text} {...act} undo={cell === "waiting" ? undefined : act.undo} said={said} remakes />
      )
    );
  };
  const rowOf = (cell: FeltCell): Row => {
    const named = (
      <>
        <a href={address({ at: cell.position.join(), name: null })}>{cell.id}</a>
        {(cell.excluded || cell.stray) && <small class="bad">{t(cell.stray ? "stray" : "rejected")}</small>}
        {change(t(cell.excluded ? "restoreCell" : "excludeCell"), cell.id, !cell.excluded)}
      </>
    );
    return { key: cell.id, cells: [named, <Intensity value={cell.mmi} />, cell.responses] };
  };
  const [headings, every] = [[t("cell"), t("mmi"), t("responses")], cells.every((cell) => cell.excluded)];
  const accept = { method: "PUT", path: "felt/accepted", said: t("didAcceptFelt"), question: t("sureAcceptFelt") };
  return (
    <>
      {about.value.felt && (
        <p class="row">
          <a href="felt">{t("didYouFeelIt")}</a>
        </p>
      )}
      {waiting && (
        <>
          <p class="bad" id="waiting">
            {t("feltWaits", figure(waiting.degrees))}
          </p>
          {may("events") && <ActButton on={on} text={t("acceptFelt")} {...accept} remakes />}
          {change(t("excludeWaiting"), "waiting", true)}
          <Table headings={headings} rows={straysFirst(waiting.reports as unknown as FeltCell[]).map(rowOf)} />
          {cells.length > 0 && <h2>{t("reports")}</h2>}
        </>
      )}
      {cells.length > 0 && change(t(every ? "restoreFelt" : "excludeFelt"), "all", !every)}
      {cells.length > 0 && (
        <Found
          items={straysFirst(cells)}
          textOf={(cell) => cell.id}
          rowOf={rowOf}
          headings={headings}
          label={t("findCell")}
        />
      )}
      {!cells.length && !waiting && <p>{t("noFeltYet")}</p>}
    </>
  );
}
