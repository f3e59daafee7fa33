// What a signed-in operator can do that is of no one earthquake.
import { about } from "../about";
import { Action, ask, Choice, declined, Field, Form, type Outcome, type Values } from "../acts";
import { get, keepSession, may, type Page, query, type Schema, send, session } from "../api";
import { OriginFields, originInWords, originOf } from "../event/origin";
import { useGet } from "../load";
import { Screen } from "../parts";
import { go } from "../route";
import { message, t } from "../words";
import { SignIn } from "./sign-in";

type File = Schema<"File">;
const READING_TRIES = 60;
const READING_EVERY_MS = 500;
const MOST_NOTICES = 5;
const UNITS: [string, string][] = [
  ["", "–"],
  ["m/s2", "m/s²"],
  ["cm/s2", "cm/s²"],
  ["g", "g"],
];

export default function Operator() {
  if (!session.value) return <SignIn />;
  const signOut = async () => {
    await send("DELETE", "session").catch(() => null);
    keepSession(null);
    return {};
  };
  const lead = (
    <>
      <h1>{t("signedIn", session.value.name)}</h1>
      <nav class="row" aria-label={t("operator")}>
        {may("webhooks") && <a href="#/people">{t("alerts")}</a>}
        {may("webhooks") && <a href="#/webhooks">{t("webhooks")}</a>}
        {may("records") && <a href="#/devices">{t("devices")}</a>}
        <a href="#/start">{t("setUp")}</a>
        <a href="field">{t("phoneForm")}</a>
        {about.value.felt && <a href="felt">{t("didYouFeelIt")}</a>}
      </nav>
      {!about.value.felt && <p class="muted">{t("feltIsOff")}</p>}
      <Action text={t("signOut")} work={signOut} />
    </>
  );
  return (
    <Screen title={t("operator")} lead={lead}>
      {may("records") && <Uploads />}
      {may("events") && <Drill />}
    </Screen>
  );
}

/** To be received is not to be read, so it waits to hear what became of each file. */
async function outcomeOf(received: File[]): Promise<Outcome> {
  let files = received;
  const among = (state: File["state"]) => files.filter((file) => file.state === state);
  for (let tries = 0; tries < READING_TRIES && among("waiting").length; tries++) {
    await new Promise((resolve) => setTimeout(resolve, READING_EVERY_MS));
    files = await Promise.all(files.map((file) => (file.state === "waiting" ? get<File>(`records/${file.id}`) : file)));
  }
  const waiting = among("waiting").length;
  const counts = [t("uploaded", among("read").length, files.length), waiting ? t("stillReading", waiting) : ""];
  const reasons = among("refused").flatMap((file) => file.notices.slice(0, 1).map((each) => message(each)));
  if (reasons.length) throw new Error([...counts, t("rejectedFiles"), ...reasons].join(" "));
  const notices = files.flatMap((file) => file.notices).slice(0, MOST_NOTICES);
  return { shown: [...counts, ...notices.map((each) => message(each))].join(" ") };
}

export function Uploads() {
  const refused = useGet<Page<File>>("records?state=refused&limit=10").value?.items ?? [];
  const upload = async ({ units }: Values, data: FormData) =>
    outcomeOf((await send<Page<File>>("POST", `records${query({ units })}`, data)).items);
  const retry = async ({ id }: File) => {
    await send("POST", `records/${id}/retry`);
    return { said: (await outcomeOf([await get<File>(`records/${id}`)])).shown };
  };
  return (
    <>
      <h2>{t("upload")}</h2>
      <Form submit={t("upload")} work={upload}>
        <Field name="files" label={t("files")} type="file" multiple required wide />
        <Choice name="units" label={t("units")} options={UNITS} />
      </Form>
      {refused.length > 0 && <h2>{t("refused")}</h2>}
      {refused.map((file) => (
        <div key={file.id}>
          <small>{file.notices[0] ? message(file.notices[0]) : file.name}</small>
          <Action text={t("retry")} work={() => retry(file)} />
        </div>
      ))}
    </>
  );
}

export function Drill() {
  const bounds = about.value.regions[0]?.bounds;
  const middle = (one: number, other: number) => Number(((one + other) / 2).toFixed(2));
  const place = bounds && { latitude: middle(bounds[1], bounds[3]), longitude: middle(bounds[0], bounds[2]) };
  const start = async (values: Values) => {
    if (!(await ask(`${originInWords(originOf(values))} ${t("sureDrill")}`, t("startDrill")))) return declined();
    const event = await send<Schema<"Event">>("POST", "events", { ...originOf(values), simulated: true });
    go(`#/events/${event.id}`);
    return { said: t("drillStarted") };
  };
  return (
    <>
      <h2>{t("startDrill")}</h2>
      <Form submit={t("startDrill")} work={start}>
        <OriginFields origin={{ ...place, depth_km: 30, magnitude: 8 }} />
      </Form>
    </>
  );
}
