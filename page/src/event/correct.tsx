// What an operator can change of one earthquake, and its log.
import { Choice, Field, Form, namesIn, type Values } from "../acts";
import { type Page, query, type Schema, send } from "../api";
import { kmBetween } from "../distance";
import { useGet } from "../load";
import { Waiting } from "../parts";
import { address } from "../route";
import { joined, localTime, message, t, word } from "../words";
import { type Act, ActButton, ActForm, nameOf, switching } from "./acting";
import { OriginFields, originInWords, originOf } from "./origin";
import type { Shown } from "./view";

const ROUTINE = ["version", "problem", "reopened"]; // kinds of entry in an event's log
const MERGES_WITHIN_MS = 15 * 3.6e6; // a clock may be in any time zone
// An origin that differs from the last by more than these is likelier to be mistyped.
const [FAR_KM, FAR_MAGNITUDES, FAR_S] = [100, 1, 120];

/** To withdraw and to reinstate each undo the other, so the undoing asks the other's question. */
function withdrawing(on: boolean): Act {
  const questionOf = (withdraws: boolean) => t(withdraws ? "sureWithdraw" : "sureReinstate");
  const said = t(on ? "didWithdraw" : "didReinstate");
  return { ...switching("withdrawn", on), said, question: questionOf(on), undoQuestion: questionOf(!on) };
}

export function Correct(on: Shown) {
  const { event, version } = on;
  const withdrawn = event.state === "withdrawn";
  const subject = <p class="subject">{joined(nameOf(on), t("ofVersion", version.version))}</p>;
  const reviewed = `versions/${version.version}/reviewed`;
  if (withdrawn) {
    return (
      <>
        {subject}
        <ActButton on={on} text={t("reinstate")} {...withdrawing(false)} />
        <Log {...on} />
      </>
    );
  }
  const confirm = { ...switching("confirmed", true), said: t("didConfirm"), question: t("sureConfirm"), remakes: true };
  return (
    <>
      {subject}
      {version.version < event.map_version && event.status !== "preliminary" && (
        <p class="bad">
          <a href={address({ v: null })}>{t("actOnLatest")}</a>
        </p>
      )}
      {event.unconfirmed_reason && <p class="bad">{message(event.unconfirmed_reason)}</p>}
      {!event.confirmed && <ActButton on={on} text={t("confirm")} {...confirm} />}
      {!version.reviewed_by && (
        <ActButton on={on} text={t("review", version.version)} {...switching(reviewed, true)} said={t("didReview")} />
      )}
      {event.standing !== "historical" && <Caution {...on} />}
      <OriginForm {...on} />
      <Merge {...on} />
      <Split {...on} />
      <h2>{t("otherActs")}</h2>
      <ActButton on={on} text={t("remake")} method="POST" path="remake" said={t("didAsk")} remakes />
      <ActButton on={on} text={t("withdraw")} {...withdrawing(true)} />
      <Log {...on} />
    </>
  );
}

function Caution(on: Shown) {
  const { tsunami } = on.event;
  const raised = tsunami?.state === "raised";
  const act = (body: Values): Act =>
    raised
      ? { method: "PUT", path: "tsunami/ended", body, said: t("didEnd"), question: t("sureEnd") }
      : { method: "PUT", path: "tsunami", body, said: t("didRaise"), question: t("sureRaise") };
  const name = raised ? "authority" : "reason";
  return (
    <>
      <h2>{t("tsunami")}</h2>
      {tsunami && <p class="muted">{message(tsunami.reason)}</p>}
      <ActForm key={name} on={on} submit={t(raised ? "endCaution" : "raiseCaution")} act={act} resets>
        <Field name={name} label={t(name)} maxLength={200} required wide />
      </ActForm>
    </>
  );
}

function OriginForm(on: Shown) {
  const { event, timeZone } = on;
  const act = (values: Values): Act => {
    const [origin, time] = [originOf(values), `${values.time}Z`];
    const km = kmBetween(event, origin);
    const [seconds, was] = [Math.abs(Date.parse(time) - Date.parse(event.time)) / 1000, event.magnitude];
    const doubts = [
      km > FAR_KM && t("farPlace", Math.round(km)),
      was != null && Math.abs(origin.magnitude - was) > FAR_MAGNITUDES && t("farMagnitude", was, origin.magnitude),
      seconds > FAR_S && t("farTime", localTime(time, timeZone, true), localTime(event.time, timeZone, true)),
    ].filter(Boolean);
    const { latitude, longitude, depth_km, magnitude, description } = event;
    const before = {
      latitude,
      longitude,
      depth_km,
      magnitude,
      time: event.time,
      description: description.slice(0, 200),
    };
    return {
      ...switching("origin", true),
      ...(event.origin_is_operators && { undo: { method: "PUT", path: "origin", body: before } }),
      undoQuestion: t("sureUndoOrigin"),
      body: { ...origin, time, description: km > FAR_KM ? "" : before.description },
      said: t("didSetOrigin"),
      question: [...doubts, originInWords(origin), t("sureOrigin")].join(" "),
      remakes: true,
    };
  };
  return (
    <>
      <h2>{t("correctOrigin")}</h2>
      <ActForm on={on} submit={t("correctOrigin")} act={act}>
        <OriginFields origin={event.located ? event : {}} />
        <Field
          name="time"
          label={t("time")}
          type="datetime-local"
          step={1}
          value={event.time.slice(0, 19)}
          required
          wide
        />
      </ActForm>
    </>
  );
}

function Merge(on: Shown) {
  const { event, timeZone } = on;
  const around = (ms: number) => new Date(Date.parse(event.time) + ms).toISOString();
  const asked = query({ start: around(-MERGES_WITHIN_MS), end: around(MERGES_WITHIN_MS), simulated: event.simulated });
  const near = useGet<Page<Schema<"Event">>>(`events${asked}`, { keep: true }).value?.items ?? [];
  const others = near.filter((other) => other.earthquake_id !== event.earthquake_id);
  const options = others.map((other): [string, string] => [other.id, nameOf({ event: other, timeZone })]);
  const act = (body: Values): Act => {
    const into = options.find(([id]) => id === body.into)?.[1] ?? "";
    return { method: "POST", path: "merge", body, said: t("didMerge", into), question: t("sureMerge", into) };
  };
  if (!others.length) return null;
  return (
    <>
      <h2>{t("merge")}</h2>
      <ActForm on={on} submit={t("merge")} act={act}>
        <Choice name="into" label={t("when")} options={[["", "–"], ...options]} required wide />
      </ActForm>
    </>
  );
}

function Split(on: Shown) {
  const act = ({ after, stations }: Values): Act => {
    if (!after && !stations?.trim()) throw new Error(t("splitNeeds"));
    const body = { after: after ? `${after}Z` : null, stations: namesIn(stations) };
    return { method: "POST", path: "split", body, said: t("didSplit"), question: t("sureSplit"), remakes: true };
  };
  if (!on.view.stations.length) return null;
  return (
    <>
      <h2>{t("split")}</h2>
      <ActForm on={on} submit={t("split")} act={act} resets>
        <Field name="after" label={t("splitAfter")} type="datetime-local" step={1} wide />
        <Field name="stations" label={t("splitStations")} wide />
      </ActForm>
    </>
  );
}

function Log({ event, timeZone }: Shown) {
  const log = useGet<Page<Schema<"Change">>>(`events/${event.id}/log?limit=1000`);
  const notes = useGet<Page<Schema<"Note">>>(`events/${event.id}/notes?limit=1000`).value?.items;
  const add = async (body: Values) => {
    await send("POST", `events/${event.id}/notes`, body);
    return { said: `${nameOf({ event, timeZone })}: ${t("didNote")}` };
  };
  const line = ({ time, actor, kind, details }: Schema<"Change">) => {
    const what = details.station ?? details.authority ?? notes?.find(({ id }) => id === details.note)?.text ?? "";
    return <li>{`${localTime(time, timeZone)} · ${actor || "Remezón"}: ${word(kind).toLowerCase()} ${what}`}</li>;
  };
  return (
    <>
      <h2>{t("log")}</h2>
      <Form submit={t("addNote")} work={add} resets>
        <Field name="text" label={t("note")} draft={`note ${event.id}`} maxLength={2000} required wide />
      </Form>
      <Waiting of={log} />
      <ul>{log.value?.items.filter((each) => !ROUTINE.includes(each.kind)).map(line)}</ul>
    </>
  );
}
