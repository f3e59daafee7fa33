// What was sent to one person or webhook, with what the far server answered each time.
import { zoneOf } from "../about";
import { Action, type Outcome } from "../acts";
import { get, type Page, query, type Schema, send } from "../api";
import { whyFailed } from "../failures";
import { useGet } from "../load";
import { Table, Waiting } from "../parts";
import { address, useRoute } from "../route";
import { localTime, t, word } from "../words";

export type Delivery = Schema<"Delivery">;
const SIZE = 20;
const EVERY_MS = 5000;
const WAIT_MS = 25000; // longer than the service waits for a far server
const ASK_EVERY_MS = 300;
const TAKEN_BY_CARRIER = 250;
const KINDS: Record<string, string> = {
  test: "sentTest",
  "map.published": "sentMap",
  digest: "sentDigest",
  alive: "sentAlive",
};

const at = (time: string): string => localTime(time, zoneOf(), true);

function answerOf({ status, error }: Schema<"Attempt">): string {
  if (status === null) return t("wasNotSent", whyFailed(error));
  return status === TAKEN_BY_CARRIER ? t("carrierTook") : t("serverAnswered", status);
}

function futureOf({ state, next_attempt, attempts }: Delivery): string {
  if (next_attempt) return t(attempts.length ? "triedAgainAt" : "queuedFor", at(next_attempt));
  return state === "failed" ? t("notTriedAgain") : "";
}

export function DeliveryState({ of }: { of: Delivery }) {
  if (of.state === "delivered") return <>{t("delivered")}</>;
  if (of.state === "failed") return <b class="bad">{t("undelivered")}</b>;
  return of.attempts.length ? <b class="bad">{t("failingStill")}</b> : t("pending");
}

/** To be queued is not to be sent, so it waits for an attempt beyond those already made. */
async function outcomeOf(path: string, made: number): Promise<Outcome> {
  for (const until = Date.now() + WAIT_MS; Date.now() < until; ) {
    await new Promise((resolve) => setTimeout(resolve, ASK_EVERY_MS));
    const delivery = await get<Delivery>(path);
    const attempt = delivery.attempts.slice(made).at(-1);
    if (attempt) return { said: `${answerOf(attempt)} ${futureOf(delivery)}` };
  }
  return { said: t("stillQueued") };
}

export async function test(path: string, to: string): Promise<Outcome> {
  const { delivery } = await send<Schema<"Queued">>("POST", `${path}/test`);
  const { said } = await outcomeOf(`${path}/deliveries/${delivery}`, 0);
  return { said: `${to}: ${said}` };
}

async function sendAgain(path: string): Promise<Outcome> {
  const { attempts } = await get<Delivery>(path);
  await send("POST", `${path}/redeliver`);
  return outcomeOf(path, attempts.length);
}

function Attempts({ of }: { of: Delivery }) {
  const last = of.attempts.at(-1);
  return (
    <>
      <DeliveryState of={of} />
      <small>{`${last ? answerOf(last) : ""} ${futureOf(of)}`}</small>
      {last && (
        <details>
          <summary>{t("attemptCount", of.attempts.length)}</summary>
          <ol>
            {of.attempts.map((attempt) => (
              <li>{`${at(attempt.time)}: ${answerOf(attempt)}`}</li>
            ))}
          </ol>
        </details>
      )}
    </>
  );
}

export function Deliveries({ path, to }: { path: string; to: string }) {
  const offset = Math.max(Math.floor(Number(useRoute().params.sent)) || 0, 0);
  const page = useGet<Page<Delivery>>(`${path}/deliveries${query({ offset, limit: SIZE })}`, { everyMs: EVERY_MS });
  const rows = page.value?.items.map((each) => {
    const kind = word(KINDS[each.kind] ?? each.kind);
    const question = each.kind === "test" ? undefined : t("sureSendAgain", at(each.created), to);
    const about = (
      <>
        {each.event_id ? <a href={`#/events/${each.event_id}`}>{kind}</a> : kind}
        <small>{at(each.created)}</small>
        {each.can_be_sent_again && each.attempts.length > 0 && (
          <Action text={t("sendAgain")} question={question} work={() => sendAgain(`${path}/deliveries/${each.id}`)} />
        )}
      </>
    );
    return { key: each.id, cells: [about, <Attempts of={each} />] };
  });
  return (
    <section id="deliveries">
      <h2>{t("deliveries")}</h2>
      <Waiting of={page} />
      {page.value?.total === 0 && <p>{t("nothingSentYet")}</p>}
      {!!rows?.length && <Table words headings={[t("sentWhat"), t("sentOutcome")]} rows={rows} />}
      <div class="row">
        {offset > 0 && <a href={address({ sent: Math.max(offset - SIZE, 0) || null })}>{t("previous")}</a>}
        {page.value?.next && <a href={address({ sent: offset + SIZE })}>{t("next")}</a>}
      </div>
    </section>
  );
}
