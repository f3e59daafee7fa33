// The mail server, and a first subscriber with a test message.

import { useRef } from "preact/hooks";
import { about } from "../about";
import { Check, Choice, Field, Form, type Outcome, type Values } from "../acts";
import { get, may, type Page, type Schema, send } from "../api";
import { whyFailed } from "../failures";
import { language, t } from "../words";
import { awaited, type Configuration, Setting, save } from "./settings";

const DELIVERY_MS = 40000;

async function tested(id: number, address: string): Promise<Outcome> {
  const { delivery } = await send<{ delivery: number }>("POST", `subscribers/${id}/test`);
  const tried = await awaited(async () => {
    const { items } = await get<Page<Schema<"Delivery">>>(`subscribers/${id}/deliveries`);
    return items.find((each) => each.id === delivery && (each.state !== "pending" || each.attempts.length));
  }, DELIVERY_MS);
  if (!tried) return { shown: t("startTestWaits", address) };
  if (tried.state === "delivered") return { shown: t("startTestSent", address) };
  throw new Error(t("startTestFailed", address, whyFailed(tried.attempts.at(-1)?.error)));
}

function NewSubscriber({ channels }: { channels: string[] }) {
  /** A second try, after the mail server has been put right, must not subscribe the person twice. */
  const added = useRef(new Map<string, number>()).current;
  const work = async ({ address = "", channel, drills }: Values) => {
    const given = { address: address.trim(), channel, language, drills: Boolean(drills) };
    const key = `${channel} ${given.address}`;
    const id = added.get(key) ?? (await send<Schema<"Subscriber">>("POST", "subscribers", given)).id;
    added.set(key, id);
    return tested(id, given.address);
  };
  return (
    <Form submit={t("startSubscribe")} work={work}>
      <Field name="address" label={t("startAddress")} required />
      <Choice name="channel" label={t("startChannel")} options={channels.map((each) => [each, each])} />
      <Check name="drills" label={t("startDrillsToo")} checked />
    </Form>
  );
}

export function Subscriber({ known }: { known: Configuration }) {
  const { channels } = about.value;
  const mail = ({ server = "", sender = "" }: Values) =>
    save({ smtp_url: server.trim(), mail_from: sender.trim() || undefined });
  return (
    <>
      <h3>{t("startMail")}</h3>
      <Setting of={known.mail_from} label={t("startSender")} />
      <Setting of={known.smtp_url} label="SMTP" without={{ smtp_url: "" }}>
        <Form submit={t("startSaveMail")} work={mail} resets>
          <Field name="server" label={t("startMailServer")} autocomplete="off" required wide />
          {!known.mail_from.fixed && <Field name="sender" label={t("startSender")} type="email" wide />}
        </Form>
      </Setting>
      {may("webhooks") && (
        <>
          <h3>{t("startPerson")}</h3>
          {channels.length ? <NewSubscriber channels={channels} /> : <p>{t("startNoChannel")}</p>}
          <p>
            <a href="#/people">{t("startAllPeople")}</a>
          </p>
        </>
      )}
    </>
  );
}
