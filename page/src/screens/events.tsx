// The list of events, with those that were withdrawn or taken for something else.
import { useMemo } from "preact/hooks";
import { zoneOf } from "../about";
import { Field, Form, type Values } from "../acts";
import { type Page, query, type Schema } from "../api";
import { useGet } from "../load";
import type { Mark } from "../map/drawing";
import { Chip, colourOf } from "../map/scales";
import { RegionStage } from "../map/stage";
import { Link, offsetOf, Pager, type Row, Screen, Table, Waiting } from "../parts";
import { address, go, useRoute } from "../route";
import { joined, localTime, message, t, word } from "../words";

type Event = Schema<"Event">;
const SIZE = 50;

export default function Events() {
  const { params } = useRoute();
  const { q, least, felt, from, to, state, confirmed } = params;
  const span = { start: from && `${from}T00:00Z`, end: to && `${to}T23:59:59Z` };
  const sizes = { min_magnitude: least, min_mmi: felt && Number(felt) - 0.5 };
  const asked = query({ q, ...span, ...sizes, state, confirmed, offset: offsetOf(params), limit: SIZE });
  const page = useGet<Page<Event>>(`events${asked}`, { keep: true });
  const things = useMemo(() => ({ marks: page.value?.items.map(markOf) }), [page.value]);
  const title = t(state ? "withdrawnList" : confirmed ? "unconfirmedList" : "events");
  const search = async (values: Values) => {
    go(address({ ...values, offset: null }));
    return {};
  };
  const lead = (
    <>
      <h1>{title}</h1>
      <Form key={[q, least, felt, from, to].join()} submit={t("searchButton")} work={search}>
        <Field name="q" label={t("search")} type="search" value={q} wide />
        <Field name="least" label={t("leastMagnitude")} type="number" min={0} max={10} value={least} />
        <Field name="felt" label={t("min_mmi")} type="number" min={1} max={10} value={felt} />
        <Field name="from" label={t("from")} type="date" value={from} />
        <Field name="to" label={t("to")} type="date" value={to} />
      </Form>
    </>
  );
  return (
    <Screen title={title} lead={lead} stage={<RegionStage things={things} />}>
      <nav class="tabs listing" aria-label={t("sections")}>
        <Link href={address({ state: null, confirmed: null, offset: null })} current={!state && !confirmed}>
          {t("events")}
        </Link>
        <Link href={address({ state: null, confirmed: "false", offset: null })} current={!state && !!confirmed}>
          {t("unconfirmedList")}
        </Link>
        <Link href={address({ state: "withdrawn", confirmed: null, offset: null })} current={!!state}>
          {t("withdrawnList")}
        </Link>
      </nav>
      <Waiting of={page} />
      {page.value?.total === 0 && <p>{t("none")}</p>}
      {!!page.value?.total && (
        <Table headings={[t("when"), "M", t("stations"), t("mmi")]} rows={page.value.items.map(rowOf)} />
      )}
      {page.value && <Pager total={page.value.total} size={SIZE} />}
    </Screen>
  );
}

const markOf = (event: Event): Mark => ({
  position: [event.latitude, event.longitude],
  name: localTime(event.time, zoneOf(event.region)),
  colour: event.max_mmi ? colourOf("mmi", event.max_mmi) : "white",
  href: () => `#/events/${event.id}`,
});

function rowOf(event: Event): Row {
  const named = (
    <>
      <a href={`#/events/${event.id}`}>{localTime(event.time, zoneOf(event.region))}</a>
      <small>
        {event.standing !== "historical" && <b class={event.simulated ? "bad" : ""}>{word(event.standing)} · </b>}
        {joined(event.description, event.region, event.status && word(event.status))}
      </small>
      {event.unconfirmed_reason && <small class="bad">{message(event.unconfirmed_reason)}</small>}
    </>
  );
  const intensity = event.max_mmi && <Chip intensity={event.max_mmi} />;
  return { key: event.id, cells: [named, event.magnitude?.toFixed(1), event.stations_used, intensity] };
}
