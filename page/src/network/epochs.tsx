// A station's epochs, and the forms that move it or correct its past. The open form is the address's `epoch`.
import { zoneOf } from "../about";
import { Check, Choice, Field, Form, type Values } from "../acts";
import type { Page, Schema } from "../api";
import { kmBetween } from "../distance";
import { useGet } from "../load";
import { Link, Table, Waiting } from "../parts";
import { address, remember, useRoute } from "../route";
import { joined, localTime, number, t } from "../words";
import { afterPreview } from "./remaking";
import { pathOf } from "./states";

export type Epoch = Schema<"StationEpoch">;
const NEW = "new";
const FAR_KM = 5; // a station that moves farther is likelier to be mistyped
const placeOf = ({ latitude, longitude }: { latitude?: number | null; longitude?: number | null }) =>
  latitude == null || longitude == null ? null : { latitude, longitude };

export function Epochs({ id }: { id: string }) {
  const { epoch: open } = useRoute().params;
  const epochs = useGet<Page<Epoch>>(`${pathOf(id)}/epochs?limit=5000`);
  const items = epochs.value?.items ?? [];
  const basis = open === NEW ? items.at(-1) : items.find((each) => String(each.number) === open);
  const rows = items.map((epoch) => ({
    key: epoch.number,
    cells: [
      <Described epoch={epoch} />,
      <Link href={address({ epoch: epoch.number })} current={open === String(epoch.number)}>
        {t("correctEpoch", epoch.number)}
      </Link>,
    ],
  }));
  return (
    <section id="epochs">
      <h2>{t("epochs")}</h2>
      <Waiting of={epochs} />
      {rows.length > 0 && <Table headings={[t("epoch"), t("act")]} rows={rows} />}
      <p class="row">
        <Link href={address({ epoch: NEW })} current={open === NEW}>
          {t("recordMove")}
        </Link>
        {basis && <a href={address({ epoch: null })}>{t("cancel")}</a>}
      </p>
      {basis && <Change key={open} id={id} epoch={basis} isMove={open === NEW} />}
    </section>
  );
}

function Described({ epoch }: { epoch: Epoch }) {
  const { start, end, latitude, longitude, floor, vertical, gain, home, by } = epoch;
  const counts = Object.entries(epoch.gal_per_count).map(([name, gal]) => `${name} ${number(gal)}`);
  return (
    <>
      <b>{epoch.number}.</b> {start ? localTime(start, zoneOf()) : t("always")} →{" "}
      {end ? localTime(end, zoneOf()) : t("untilNow")}
      <small>
        {joined(
          latitude == null ? t("noPlace") : `${latitude}, ${longitude}`,
          home && t("inHome"),
          floor != null && t("onFloor", floor),
          vertical && `${t("vertical")} ${vertical}`,
          t("withGain", gain),
          by.filter(Boolean).join(", "),
        )}
      </small>
      {counts.length > 0 && <small>{t("galPerCount", counts.join(", "))}</small>}
    </>
  );
}

/** Only what the operator changed is sent, so that the rest goes on following the station's metadata. */
function changesOf(values: Values, epoch: Epoch) {
  const changed = (name: "latitude" | "longitude" | "floor" | "gain") =>
    Boolean(values[name]) && Number(values[name]) !== epoch[name];
  const home = values.home ? values.home === "true" : null;
  const place = { latitude: Number(values.latitude), longitude: Number(values.longitude) };
  return {
    ...((changed("latitude") || changed("longitude")) && values.latitude && values.longitude && place),
    ...(changed("floor") && { floor: Number(values.floor) }),
    ...(changed("gain") && { gain: Number(values.gain) }),
    ...(values.vertical && values.vertical !== epoch.vertical && { vertical: values.vertical }),
    ...(home !== null && home !== epoch.home && { home }),
    ...(values.start && { start: `${values.start}Z` }),
    ...(values.began === "always" && { start: "always" }),
  };
}

function Change({ id, epoch, isMove }: { id: string; epoch: Epoch; isMove: boolean }) {
  const title = isMove ? t("recordMove") : t("correctEpoch", epoch.number);
  const work = async (values: Values) => {
    const body = changesOf(values, epoch);
    if (Object.keys(body).every((name) => isMove && name === "start")) throw new Error(t("changeSomething"));
    const path = `${pathOf(id)}/epochs${isMove ? "" : `/${epoch.number}/correction`}`;
    const place = body.latitude != null && `${body.latitude}, ${body.longitude}`;
    const [from, to] = [placeOf(epoch), placeOf(body)];
    const km = from && to ? kmBetween(from, to) : 0;
    const subject = joined(id, title, place, km >= FAR_KM && t("movesFar", Math.round(km)));
    const outcome = await afterPreview(path, body, subject, isMove ? title : t("correctPast"));
    if (outcome.said) remember({ epoch: null });
    return outcome;
  };
  const same: [string, string] = ["", t("asItIs")];
  const axes = ["x", "y", "z"].map((axis): [string, string] => [axis, axis]);
  return (
    <>
      <h3>{title}</h3>
      <p>{t(isMove ? "moveHint" : "wasWrongHint")}</p>
      <Form submit={t("seeWhatChanges")} work={work}>
        <Field name="latitude" label={t("latitude")} type="number" min={-90} max={90} value={epoch.latitude} />
        <Field name="longitude" label={t("longitude")} type="number" min={-180} max={180} value={epoch.longitude} />
        <Field name="floor" label={t("floor")} type="number" step={1} min={-5} max={200} value={epoch.floor} />
        <Field name="gain" label={t("gain")} type="number" min={1e-6} max={1e6} value={epoch.gain} />
        <Choice name="vertical" label={t("vertical")} options={[same, ...axes]} />
        <Choice name="home" label={t("housing")} options={[same, ["true", t("inHome")], ["false", t("notInHome")]]} />
        <Field name="start" label={t(isMove ? "movedAt" : "beganAt")} type="datetime-local" step={1} wide />
        {!isMove && epoch.start && <Check name="began" value="always" label={t("holdsAlways")} />}
      </Form>
    </>
  );
}
