// First run: from an empty service to a drill. The open step is the address's `step`.
import { useLayoutEffect } from "preact/hooks";
import { about } from "../about";
import { may, type Schema, session } from "../api";
import { useGet } from "../load";
import { type Content, Screen, Waiting } from "../parts";
import { address, go, remember, useRoute } from "../route";
import { Regions } from "../start/regions";
import type { Configuration } from "../start/settings";
import { Sources } from "../start/sources";
import "../start/start.css";
import { Subscriber } from "../start/subscriber";
import { FirstSecret, FirstToken, Tokens } from "../start/tokens";
import { message, t, word } from "../words";
import { Drill } from "./operator";
import { SignIn } from "./sign-in";

const STEPS = ["token", "region", "source", "subscriber", "drill"] as const;
const EVERY_MS = 2000;
type Checklist = Schema<"Checklist">;

export default function Start() {
  const { key } = useRoute().params;
  if (!session.value && !key) return <SignIn />;
  const lead = (
    <>
      <h1>{t("setUp")}</h1>
      <p>{t(session.value ? "startLead" : "startFirstHint")}</p>
      <FirstSecret />
    </>
  );
  return (
    <Screen title={t("setUp")} lead={lead}>
      {session.value ? about.value && <Steps /> : <FirstToken secret={key ?? ""} />}
      {!session.value && (
        <p>
          <a href="#/start">{t("startHaveToken")}</a>
        </p>
      )}
    </Screen>
  );
}

function Steps() {
  const { step } = useRoute().params;
  const list = useGet<Checklist>("setup", { everyMs: EVERY_MS });
  const settings = useGet<Configuration>(may("admin") ? "setup/settings" : null, { everyMs: EVERY_MS });
  const [done, known] = [list.value, settings.value];
  useLayoutEffect(() => {
    if (done && !step) remember({ step: STEPS.find((each) => !done[each]) ?? "token" });
  }, [done, step]);
  if (!done) return <Waiting of={list} />;
  const missing = may("admin") ? <Waiting of={settings} /> : <p>{t("startNeedsAdmin")}</p>;
  const contents: Record<keyof Checklist, Content> = {
    token: known ? <Tokens /> : missing,
    region: known ? <Regions known={known} /> : missing,
    source: known ? <Sources known={known} /> : missing,
    subscriber: known ? <Subscriber known={known} /> : missing,
    drill: (
      <>
        <p>{t(done.region ? "startDrillHint" : "startDrillNeedsRegion")}</p>
        {done.region && (may("events") ? <Drill key={about.value.regions[0]?.name} /> : t("startNeedsEvents"))}
      </>
    ),
  };
  return (
    <>
      {known?.problems.map((each) => (
        <p class="bad">{message(each)}</p>
      ))}
      {known && !known.supervised && <p>{t("startUnsupervised")}</p>}
      {STEPS.map((name, n) => (
        <details
          key={name}
          id={`step-${name}`}
          class="step"
          open={step === name}
          onToggle={({ currentTarget }) => {
            if (currentTarget.open !== (step === name)) go(address({ step: currentTarget.open ? name : "none" }));
          }}
        >
          <summary>
            <h2>{`${n + 1}. ${word(`startStep_${name}`)}`}</h2>
            <span class={done[name] ? "done" : "muted"}>{t(done[name] ? "startDone" : "startToDo")}</span>
          </summary>
          {contents[name]}
        </details>
      ))}
    </>
  );
}
