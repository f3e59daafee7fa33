// Enrolling a low-cost sensor: choose it, tap where it stands, and watch it come alive.
import { useLayoutEffect, useMemo, useRef } from "preact/hooks";
import { Action, Check, Choice, Field, Form, type Outcome, type Values } from "../acts";
import { get, type Page, query, type Schema, send, session } from "../api";
import type { Position } from "../event/view";
import { Found } from "../found";
import { useGet } from "../load";
import type { Mark } from "../map/drawing";
import { RegionStage } from "../map/stage";
import type { Epoch } from "../network/epochs";
import { afterPreview } from "../network/remaking";
import { HEALTH, pathOf } from "../network/states";
import { type Row, Screen, Waiting } from "../parts";
import { address, go, useRoute } from "../route";
import { joined, t, word } from "../words";
import { SignIn } from "./sign-in";

type Device = Schema<"Device">;
type Enrolment = Required<Schema<"Enrolment">>;
const EVERY_MS = 3000;
const AXES = ["x", "y", "z"].map((axis): [string, string] => [axis, axis]);
const devicePath = (id: string) => `devices/${encodeURIComponent(id)}`;
const isPlaced = (device?: Device) => device?.latitude != null && device.state !== "revoked";
const onTap = (position: Position) => go(address({ at: position.map((each) => each.toFixed(5)).join() }));

function positionOf(text = ""): Position | undefined {
  const [latitude = Number.NaN, longitude = Number.NaN] = text.split(",").map(Number);
  return Number.isFinite(latitude + longitude) ? [latitude, longitude] : undefined;
}

export default function Devices() {
  const { device: id, at } = useRoute().params;
  const loaded = useGet<Page<Device>>(session.value && "devices?limit=5000", { everyMs: EVERY_MS });
  const items = loaded.value?.items;
  const known = items?.find((each) => each.id === id);
  const things = useMemo(() => ({ marks: items?.filter(isPlaced).map(markOf) }), [JSON.stringify(items)]);
  const above = useMemo(() => {
    const position = positionOf(at);
    const tapped = position ? [{ position, name: id ?? "", colour: "#17529a", href: () => address({}) }] : [];
    const marks = [...(known && isPlaced(known) ? [markOf(known)] : []), ...tapped];
    return { marks: marks.map((mark) => ({ ...mark, chosen: true })) };
  }, [things, id, at]);
  if (!session.value) return <SignIn />;
  const lead = (
    <>
      <h1>{t("devices")}</h1>
      {items && <Enrolling key={id} known={known} at={at} />}
    </>
  );
  return (
    <Screen title={t("devices")} lead={lead} stage={<RegionStage things={things} above={above} onTap={onTap} />}>
      <Waiting of={loaded} />
      {items?.length === 0 && <p>{t("noDevices")}</p>}
      {!!items?.length && (
        <Found
          items={items}
          textOf={(each) => `${each.id} ${word(each.state)}`}
          rowOf={rowOf}
          headings={[t("device"), t("revoke")]}
          label={t("findByState")}
        />
      )}
    </Screen>
  );
}

const markOf = ({ id, latitude, longitude, state }: Device): Mark => ({
  position: [latitude ?? 0, longitude ?? 0],
  name: id,
  colour: HEALTH[state] ?? "white",
  href: () => address({ device: id, at: null }),
});

function rowOf({ id, state }: Device): Row {
  const revoke = async () => {
    await send("DELETE", devicePath(id));
    return { said: t("didRevokeDevice", id) };
  };
  const named = (
    <>
      <a href={address({ device: id, at: null })}>{id}</a>
      <small>{state === "new" ? <b>{word(state)}</b> : word(state)}</small>
    </>
  );
  const question = `${id}: ${t("sureRevoke")}`;
  return {
    key: id,
    cells: [named, state === "revoked" ? "" : <Action text={t("revoke")} work={revoke} question={question} />],
  };
}

function Enrolling({ known, at }: { known?: Device; at?: string }) {
  const [holder, placed] = [useRef<HTMLDivElement>(null), isPlaced(known)];
  // A tap replaces a place that was typed, and nothing else.
  useLayoutEffect(() => {
    const position = positionOf(at) ?? [known?.latitude, known?.longitude];
    for (const [n, name] of ["latitude", "longitude"].entries()) {
      const input = holder.current?.querySelector<HTMLInputElement>(`[name=${name}]`);
      if (input) input.value = String(position[n] ?? "");
    }
  }, [at]);
  const work = async ({ device = "", latitude, longitude, floor, vertical, home, why }: Values): Promise<Outcome> => {
    const place = { latitude: Number(latitude), longitude: Number(longitude) };
    const body = { ...place, floor: Number(floor), vertical, home: Boolean(home) } as Enrolment;
    if (known && why === "wasWrong") return correcting(known, body);
    const { token } = await send<Schema<"Enrolled">>("PUT", devicePath(device.trim()), body);
    if (!token) return { said: t("movedFromNow") };
    const shown = (
      <>
        {t("deviceToken")} <code>{token}</code>
      </>
    );
    return { said: t("didEnrol", device.trim()), shown };
  };
  return (
    <div ref={holder}>
      <p>{t(placed ? "placeAgain" : "placeIt")}</p>
      <Form submit={t(placed ? "savePlace" : "enrol")} work={work}>
        <Field name="device" label={t("device")} required value={known?.id} readOnly={placed} wide />
        <Field name="latitude" label={t("latitude")} type="number" required min={-90} max={90} />
        <Field name="longitude" label={t("longitude")} type="number" required min={-180} max={180} />
        <Field name="floor" label={t("floor")} type="number" step={1} required value={known?.floor ?? 0} />
        <Choice name="vertical" label={t("vertical")} options={AXES} value={known?.vertical || "x"} />
        <Check name="home" label={t("home")} checked={known?.home ?? true} />
        {placed && <Check type="radio" name="why" value="wasMoved" label={t("wasMoved")} required />}
        {placed && <Check type="radio" name="why" value="wasWrong" label={t("wasWrong")} required />}
      </Form>
      {placed && <a href={`#/network${query({ station: known?.id })}`}>{t("itsUpkeep")}</a>}
    </div>
  );
}

async function correcting(known: Device, { latitude, longitude, ...mounting }: Enrolment): Promise<Outcome> {
  const epochs = `${pathOf(known.id)}/epochs`;
  const { items } = await get<Page<Epoch>>(`${epochs}?limit=5000`);
  const isElsewhere = (place: Pick<Epoch, "latitude" | "longitude">) =>
    place.latitude !== known.latitude || place.longitude !== known.longitude;
  const replaced = isElsewhere({ latitude, longitude });
  // A place was wrong for as long as it has been given, which may be several epochs.
  const epoch = (replaced && items[items.map(isElsewhere).lastIndexOf(true) + 1]) || items.at(-1);
  const changed = Object.entries(mounting).filter(([name, value]) => value !== known[name as keyof Device]);
  if (!replaced && !changed.length) throw new Error(t("changeSomething"));
  const body = { ...Object.fromEntries(changed), ...(replaced && { latitude, longitude }) };
  const subject = joined(known.id, replaced && `${latitude}, ${longitude}`);
  return afterPreview(`${epochs}/${epoch?.number}/correction`, body, subject, t("correctPast"));
}
