// Where the data comes from, and what has been heard of it.

import { Field, Form, namesIn, type Values } from "../acts";
import { may } from "../api";
import { whyFailed } from "../failures";
import { Uploads } from "../screens/operator";
import { t } from "../words";
import { type Configuration, Setting, save } from "./settings";

function Heard({ known: { servers, stations_heard: heard } }: { known: Configuration }) {
  if (!servers.length) return null;
  return (
    <div id="heard">
      {servers.map(({ address, sending, problem }) => (
        <p key={address} class={problem ? "bad" : ""}>
          {t(
            sending ? "startSending" : problem ? "startServerProblem" : "startNothingYet",
            address,
            whyFailed(problem),
          )}
        </p>
      ))}
      <p>
        <a href="#/network">{t("startHeard", heard)}</a>
      </p>
    </div>
  );
}

export function Sources({ known }: { known: Configuration }) {
  const link = ({ seedlink, inventory = "" }: Values) =>
    save({ seedlink: namesIn(seedlink), inventory: inventory.trim() ? [inventory.trim()] : undefined });
  const broker = ({ mqtt = "" }: Values) => save({ mqtt: [mqtt.trim()] });
  return (
    <>
      <Heard known={known} />
      <h3>SeedLink</h3>
      <Setting of={known.inventory} label={t("startInventory")} without={{ inventory: [] }} />
      <Setting of={known.seedlink} label="SeedLink" without={{ seedlink: [] }}>
        <Form submit={t("startConnect", "SeedLink")} work={link}>
          <Field name="seedlink" label={t("startServers")} placeholder="seedlink.example.org:18000" required wide />
          {!known.inventory.fixed && <Field name="inventory" label={t("startInventoryHint")} wide />}
        </Form>
      </Setting>
      <h3>MQTT</h3>
      <Setting of={known.mqtt} label="MQTT" without={{ mqtt: [] }}>
        <Form submit={t("startConnect", "MQTT")} work={broker} resets>
          <Field name="mqtt" label={t("startBroker")} autocomplete="off" required wide />
        </Form>
      </Setting>
      <h3>{t("startInbox")}</h3>
      <p>
        {t("startInboxHint")} <code>{known.inbox}</code>
      </p>
      {may("records") && <Uploads />}
    </>
  );
}
