// What the screens of people and of webhooks share: the list, one row's form and acts, and a spreadsheet in and out.
import type { FunctionComponent } from "preact";
import { useRef, useState } from "preact/hooks";
import { Action, ask, declined, Form, type Outcome, type Values } from "../acts";
import { download, may, type Page, query, type Schema, send, session } from "../api";
import { useGet } from "../load";
import { type Content, Link, offsetOf, Pager, Screen, Search, Table, Waiting } from "../parts";
import { address, replace, useRoute } from "../route";
import { count, message, t } from "../words";
import { Deliveries, type Delivery, DeliveryState, test } from "./deliveries";
import { Importing } from "./importing";
import { SignIn } from "./sign-in";
import "./roster.css";

interface Entry {
  id: number;
  problem?: Schema<"Message"> | null;
  last_delivery: Delivery | null;
  secret?: string | null;
}

export interface Kind<T> {
  /** In the API. */
  path: string;
  words: Record<"title" | "add" | "find" | "empty" | "importHint", string>;
  /** Each field that an operator may set, with its name in words. */
  labels: Record<string, string>;
  /** The fields that say where messages go. */
  addressFields: string[];
  nameOf: (entry: T) => string;
  summaryOf: (entry: T) => string;
  Fields: FunctionComponent<{ entry?: T }>;
  valuesOf: (values: Values, data: FormData) => Partial<T>;
  /** Asked before a removal that cannot be undone. */
  sureRemove?: (entry: T) => string;
  note?: Content;
}

const SIZE = 25;
const LIST = { row: null, view: null, sent: null };
const same = (one: unknown, other: unknown): boolean => JSON.stringify(one) === JSON.stringify(other);
const picked = <T,>(entry: T, names: string[]) =>
  Object.fromEntries(names.map((name) => [name, entry[name as keyof T]]));

export const namesOf = (data: FormData, name: string): string[] => [
  ...new Set(
    data
      .getAll(name)
      .map((each) => String(each).trim())
      .filter(Boolean),
  ),
];

/** Enter adds a name. One that is typed and not yet added counts too. */
export function Names({
  name,
  label,
  value = [],
  known,
}: {
  name: string;
  label: string;
  value?: string[];
  known: string[];
}) {
  const [edited, edit] = useState<string[]>();
  const names = edited ?? value;
  const onKeyDown = (event: KeyboardEvent) => {
    const input = event.currentTarget as HTMLInputElement;
    if (event.key !== "Enter" || !input.value.trim()) return;
    event.preventDefault();
    edit([...new Set([...names, input.value.trim()])]);
    input.value = "";
  };
  return (
    <div class="wide">
      <div hidden>
        {names.map((each) => (
          <input key={each} type="hidden" name={name} value={each} />
        ))}
      </div>
      <label>
        {label}
        <input
          name={name}
          list={`known-${name}`}
          placeholder={t("enterAdds")}
          autocomplete="off"
          onKeyDown={onKeyDown}
        />
      </label>
      <datalist id={`known-${name}`}>
        {known.map((each) => (
          <option key={each} value={each} />
        ))}
      </datalist>
      <div class="row names">
        {names.map((each) => (
          <button
            key={each}
            type="button"
            aria-label={t("dropName", each)}
            onClick={() => edit(names.filter((other) => other !== each))}
          >
            {each} ×
          </button>
        ))}
      </div>
    </div>
  );
}

function List<T extends Entry>({ kind }: { kind: Kind<T> }) {
  const { params } = useRoute();
  const lost = params.lost ? true : null;
  const asked = query({ q: params.find?.slice(0, 200), lost, offset: offsetOf(params), limit: SIZE });
  const page = useGet<Page<T>>(`${kind.path}${asked}`, { keep: true });
  const gone = useGet<Page<T>>(`${kind.path}?lost=true&limit=1`).value?.total;
  const rows = page.value?.items.map((entry) => {
    const named = (
      <>
        <a href={address({ row: entry.id })}>{kind.nameOf(entry)}</a>
        <small>{kind.summaryOf(entry)}</small>
        {entry.problem && <small class="bad">{message(entry.problem)}</small>}
      </>
    );
    return { key: entry.id, cells: [named, entry.last_delivery && <DeliveryState of={entry.last_delivery} />] };
  });
  return (
    <>
      {(lost || !!gone) && (
        <nav class="tabs" aria-label={t("sections")}>
          <Link href={address({ lost: null, offset: null })} current={!lost}>
            {t("allRows")}
          </Link>
          <Link href={address({ lost: 1, offset: null })} current={!!lost}>
            {t("placeGone", count(gone ?? 0))}
          </Link>
        </nav>
      )}
      <Search label={kind.words.find} />
      <Waiting of={page} />
      {page.value?.total === 0 && <p>{params.find || lost ? t("none") : kind.words.empty}</p>}
      {page.value && <Pager total={page.value.total} size={SIZE} />}
      <div aria-busy={!!page.stale}>
        {!!rows?.length && <Table words headings={[t("rowAddress"), t("lastMessage")]} rows={rows} />}
      </div>
    </>
  );
}

function Adding<T extends Entry>({ kind, onAdded }: { kind: Kind<T>; onAdded: (entry: T) => void }) {
  const add = async (values: Values, data: FormData): Promise<Outcome> => {
    const entry = await send<T>("POST", kind.path, kind.valuesOf(values, data));
    onAdded(entry);
    replace(address({ ...LIST, row: entry.id }));
    return { said: t("didAdd", kind.nameOf(entry)) };
  };
  return (
    <Form submit={kind.words.add} work={add}>
      <kind.Fields />
    </Form>
  );
}

function One<T extends Entry>({ kind, id, secret }: { kind: Kind<T>; id: number; secret?: string | null }) {
  const path = `${kind.path}/${id}`;
  const loaded = useGet<T>(path);
  const [saved, setSaved] = useState<{ over?: T; entry: T; times: number }>();
  const entry = saved && saved.over === loaded.value ? saved.entry : loaded.value;
  const latest = useRef(loaded.value);
  latest.current = loaded.value;
  if (!entry) return <Waiting of={loaded} />;
  const name = kind.nameOf(entry);
  const patch = async (changes: object): Promise<T> => {
    const after = await send<T>("PATCH", path, changes);
    setSaved((before) => ({ over: latest.current, entry: after, times: (before?.times ?? 0) + 1 }));
    return after;
  };
  const save = async (values: Values, data: FormData): Promise<Outcome> => {
    const given = kind.valuesOf(values, data);
    const changed = Object.keys(given).filter((field) => !same(given[field as keyof T], entry[field as keyof T]));
    if (!changed.length) return declined();
    const moves = changed.some((field) => kind.addressFields.includes(field));
    if (moves && !(await ask(t("sureNewAddress", name), t("saveChanges")))) return declined();
    const after = await patch(picked(given, changed));
    const undo = () => patch(picked(entry, changed)).then(() => ({ said: t("undone") }));
    return { said: t("didChange", kind.nameOf(after)), undo: moves ? undefined : undo };
  };
  const remove = async (): Promise<Outcome> => {
    await send("DELETE", path);
    replace(address(LIST));
    const undo = async () => {
      const again = await send<T>("POST", kind.path, picked(entry, Object.keys(kind.labels)));
      return { said: t("didAddAgain", kind.nameOf(again)) };
    };
    return { said: t("didRemove", name), undo: question ? undefined : undo };
  };
  const question = kind.sureRemove?.(entry) ?? (entry.problem ? t("sureRemoveForGood", name) : undefined);
  return (
    <>
      <h2>{name}</h2>
      <Waiting of={loaded} />
      {secret && (
        <p class="subject">
          {t("secret")} <code>{secret}</code>
        </p>
      )}
      {entry.problem && <p class="bad">{message(entry.problem)}</p>}
      <div class="row">
        <Action text={t("test")} work={() => test(path, name)} />
        <Action text={t("remove")} work={remove} question={question} />
      </div>
      <Form submit={t("saveChanges")} work={save}>
        <kind.Fields key={saved?.times} entry={entry} />
      </Form>
      <Deliveries path={path} to={name} />
    </>
  );
}

export function Roster<T extends Entry>({ kind }: { kind: Kind<T> }) {
  const { view, row } = useRoute().params;
  const [added, setAdded] = useState<T>();
  const { title } = kind.words;
  if (!session.value) return <SignIn />;
  if (!may("webhooks")) {
    return (
      <Screen title={title} lead={<h1>{title}</h1>}>
        <p>{t("needsWebhooksScope")}</p>
      </Screen>
    );
  }
  const id = Number(row) || 0;
  const listing = !id && view !== "add" && view !== "import";
  const file = `${kind.path}.csv`;
  const save = () => download(`${kind.path}/export.csv`, file).then(() => ({ said: t("didExport", file) }));
  const lead = (
    <div class="roster">
      <h1>{title}</h1>
      {kind.note}
      <div class="row">
        {!listing && <a href={address(LIST)}>{t("backToList")}</a>}
        {listing && <a href={address({ view: "add" })}>{kind.words.add}</a>}
        {listing && <a href={address({ view: "import" })}>{t("importTable")}</a>}
        {listing && <Action text={t("exportTable")} work={save} />}
      </div>
    </div>
  );
  return (
    <Screen title={title} lead={lead}>
      <div class="roster">
        {listing && <List kind={kind} />}
        {id > 0 && <One key={id} kind={kind} id={id} secret={added?.id === id ? added.secret : null} />}
        {!id && view === "add" && <Adding kind={kind} onAdded={setAdded} />}
        {!id && view === "import" && <Importing path={kind.path} hint={kind.words.importHint} labels={kind.labels} />}
      </div>
    </Screen>
  );
}
