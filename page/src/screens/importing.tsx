// A spreadsheet of people or webhooks: first what it would do to each row, and only then the import.
import { useState } from "preact/hooks";
import { Action, Field, Form, type Outcome, type Values } from "../acts";
import { type Schema, send } from "../api";
import { Table } from "../parts";
import { count, joined, message, t, word } from "../words";

type Imported = Schema<"Imported">;
const ORDER = ["refused", "changed", "new", "unchanged"] as const;
const ROWS_AT_ONCE = 200;

const countsOf = ({ counts }: Imported): string =>
  t("importCounts", ...[counts.new, counts.changed, counts.unchanged, counts.refused].map((each) => count(each ?? 0)));

function Report({ of, labels }: { of: Imported; labels: Record<string, string> }) {
  const [most, setMost] = useState(ROWS_AT_ONCE);
  const sorted = ORDER.flatMap((outcome) => of.rows.filter((row) => row.outcome === outcome));
  const rows = sorted.slice(0, most).map((row) => {
    const outcome = (
      <>
        <b class={row.reason ? "bad" : ""}>{word(`row_${row.outcome}`)}</b>
        <small>{row.reason ? message(row.reason) : joined(...row.changes.map((name) => labels[name] ?? name))}</small>
        {row.secret && (
          <small>
            {t("secret")} <code>{row.secret}</code>
          </small>
        )}
      </>
    );
    return { key: row.row, cells: [row.row, row.address, outcome] };
  });
  return (
    <>
      {of.unread_columns.length > 0 && <p class="bad">{t("unreadColumns", of.unread_columns.join(", "))}</p>}
      {of.unread_sheets.length > 0 && <p class="bad">{t("unreadSheets", of.unread_sheets.join(", "))}</p>}
      <Table words headings={[t("rowNumber"), t("rowAddress"), t("sentOutcome")]} rows={rows} />
      {sorted.length > most && (
        <button type="button" onClick={() => setMost(sorted.length)}>
          {t("more", count(sorted.length))}
        </button>
      )}
    </>
  );
}

export function Importing({ path, hint, labels }: { path: string; hint: string; labels: Record<string, string> }) {
  const [seen, setSeen] = useState<{ report: Imported; data: FormData } | null>(null);
  const preview = async (_: Values, chosen: FormData): Promise<Outcome> => {
    setSeen(null);
    // A copy, so that what is imported is what was previewed, though the file be saved again.
    const bytes = await (chosen.get("file") as File).arrayBuffer().catch(() => {
      throw new Error(t("chooseFileAgain"));
    });
    const data = new FormData();
    data.set("file", new Blob([bytes]));
    setSeen({ report: await send<Imported>("POST", `${path}/import/preview`, data), data });
    return {};
  };
  const apply = async (data: FormData): Promise<Outcome> => {
    const report = await send<Imported>("POST", `${path}/import`, data);
    setSeen({ report, data });
    return { said: `${t("didImport")} ${countsOf(report)}` };
  };
  const waits = seen && !seen.report.applied && !!(seen.report.counts.new || seen.report.counts.changed);
  return (
    <>
      <p>{hint}</p>
      <Form submit={t("previewImport")} work={preview} onInput={() => setSeen(null)}>
        <Field name="file" label={t("importFile")} type="file" required wide />
      </Form>
      <p role="status">{seen && `${t(seen.report.applied ? "didImport" : "onlyPreview")} ${countsOf(seen.report)}`}</p>
      {waits && <Action text={t("applyImport")} work={() => apply(seen.data)} />}
      {seen && <Report of={seen.report} labels={labels} />}
    </>
  );
}
