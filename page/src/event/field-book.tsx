// The brigades' counts, and the situation reports. A count is of the earthquake, whichever version is in sight.
import { Action, Choice, Field, Form, type Outcome, type Values } from "../acts";
import { BASE, may, type Page, type Schema, send } from "../api";
import { useGet } from "../load";
import { count, language, localTime, message, t } from "../words";
import { ActButton, nameOf } from "./acting";
import type { District, Notice, Shown } from "./view";

type Report = Schema<"KeptFieldReport">;
const COUNTED = ["dwellings_destroyed", "dwellings_uninhabitable", "homeless", "injured", "deaths"] as const;
const FIGURES = [...COUNTED, "dwellings_lost"] as const;

const Notices = ({ all }: { all: object[] }) => (
  <ul class="bad">
    {all.map((each) => (
      <li>{message(each)}</li>
    ))}
  </ul>
);

async function setTakenBack(on: Shown, id: number, takenBack: boolean): Promise<Outcome> {
  await send(takenBack ? "PUT" : "DELETE", `events/${on.event.id}/field-reports/${id}/taken-back`);
  const said = `${nameOf(on)}: ${t(takenBack ? "field_taken_back" : "field_restored")}.`;
  return { said, undo: () => setTakenBack(on, id, !takenBack) };
}

export function FieldBook({ on, districts }: { on: Shown; districts: District[] }) {
  const [path, writes] = [`events/${on.event.id}`, may("events") || may("field")];
  const reports = useGet<Page<Report>>(`${path}/field-reports?limit=1000`).value;
  const situations = useGet<Page<Schema<"SituationReport">>>(`${path}/situation-reports`).value;
  const issue = { method: "POST", path: "situation-reports", said: t("didIssue"), question: t("sureIssue") };
  return (
    <>
      {writes && (
        <details>
          <summary>{t("addReport")}</summary>
          <p class="subject">{nameOf(on)}</p>
          <AddReport on={on} districts={districts} />
          <AddTable {...on} />
          <p>
            <a href="field">{t("phoneForm")}</a>
          </p>
        </details>
      )}
      <details>
        <summary>{`${t("fieldReports")} (${reports?.total ?? "…"})`}</summary>
        <ul>
          {reports?.items.map((report) => (
            <Line key={report.id} report={report} on={on} writes={writes} />
          ))}
        </ul>
      </details>
      <details>
        <summary>{`${t("situations")} (${situations?.total ?? "…"})`}</summary>
        {may("events") && <ActButton on={on} text={t("issueSituation")} {...issue} />}
        <ul>
          {situations?.items.map(({ number, time }) => (
            <li key={number} class="row">
              {`${t("situationNumber", number)} · ${localTime(time, on.timeZone)}`}
              {["pdf", "html"].map((kind) => (
                <a href={`${BASE}/${path}/situation-reports/${number}.${kind}?lang=${language}`}>
                  {kind.toUpperCase()}
                </a>
              ))}
            </li>
          ))}
        </ul>
      </details>
    </>
  );
}

function Line({ report, on, writes }: { report: Report; on: Shown; writes: boolean }) {
  const figures = FIGURES.flatMap((name) => {
    const value = report[name];
    return value == null ? [] : [`${t(`of_${name}`).toLowerCase()} ${count(value)}`];
  });
  const [stands, Words] = [!report.taken_back_by, report.taken_back_by ? "s" : "span"] as const;
  return (
    <li>
      <Words>
        <b>{report.district}</b>: {figures.join("; ")} ({t(report.complete ? "isComplete" : "isPartial")})
      </Words>{" "}
      <small>{`${localTime(report.time, on.timeZone)} · ${report.by || report.actor}`}</small>
      {writes && (
        <Action text={t(stands ? "takeBack" : "restoreReport")} work={() => setTakenBack(on, report.id, stands)} />
      )}
    </li>
  );
}

function AddReport({ on, districts }: { on: Shown; districts: District[] }) {
  const names = districts.map((row): [string, string] => [row.id ?? row.name, row.name]);
  names.sort(([, one], [, other]) => one.localeCompare(other, language));
  const add = async ({ district, by, complete, ...given }: Values): Promise<Outcome> => {
    const numbers = Object.entries(given).flatMap(([name, text]) => (text ? [[name, Number(text)]] : []));
    const body = { district, by, complete: complete === "true", ...Object.fromEntries(numbers) };
    const taken = await send<Schema<"ReportTaken">>("POST", `events/${on.event.id}/field-reports`, body);
    const said = `${nameOf(on)}: ${t("didReport", taken.district)}`;
    return { said, undo: () => setTakenBack(on, taken.id, true), shown: <Notices all={taken.warnings} /> };
  };
  const completeness: [string, string][] = [
    ["false", t("isPartial")],
    ["true", t("isComplete")],
  ];
  return (
    <Form submit={t("addReport")} work={add} resets>
      <p class="muted wide">{t("inAll")}</p>
      <Choice name="district" label={t("district")} options={[["", "–"], ...names]} required />
      {COUNTED.map((name) => (
        <Field key={name} name={name} label={t(`of_${name}`)} inputMode="numeric" pattern="\d*" autocomplete="off" />
      ))}
      <Choice name="complete" label={t("howComplete")} options={completeness} />
      <Field name="by" label={t("by")} required />
    </Form>
  );
}

function AddTable(on: Shown) {
  const add = async (_: Values, data: FormData): Promise<Outcome> => {
    const path = `events/${on.event.id}/field-reports/table`;
    const { items, refused } = await send<{ items: Report[]; refused: Notice[] }>("POST", path, data);
    return { said: `${nameOf(on)}: ${t("rowsTaken", items.length)}`, shown: <Notices all={refused} /> };
  };
  return (
    <Form submit={t("addTable")} work={add}>
      <Field name="file" label={t("fieldTable")} type="file" required wide />
    </Form>
  );
}
