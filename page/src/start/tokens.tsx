// The first token, and the others.
import { about, zoneOf } from "../about";
import { Action, Check, Field, Form, type Values } from "../acts";
import { type Schema, send, session } from "../api";
import { useGet } from "../load";
import { Table, Waiting } from "../parts";
import { remember } from "../route";
import { signIn } from "../screens/sign-in";
import { Store, useStore } from "../store";
import { localTime, t, word } from "../words";

type Made = Schema<"MadeToken">;
/** Signing in draws the screen anew, and the token must outlast that. */
const first = new Store<Made | null>(null);

function Secret({ name, token }: Made) {
  return (
    <span class="secret">
      {t("startCopyToken", name)} <code>{token}</code>
    </span>
  );
}

export function FirstSecret() {
  const made = useStore(first);
  return made && made.token === session.value?.token ? (
    <p role="status">
      <Secret {...made} />{" "}
      <button type="button" onClick={() => first.set(null)}>
        {t("startCopied")}
      </button>
    </p>
  ) : null;
}

export function FirstToken({ secret }: { secret: string }) {
  const work = async ({ name = "" }: Values) => {
    const made = await send<Made>("POST", "setup/token", { key: secret, name: name.trim() });
    first.set(made);
    const entered = await signIn(made.token).then(
      () => true,
      () => false,
    );
    if (entered) remember({ key: null });
    return { shown: <Secret {...made} /> };
  };
  return (
    <Form submit={t("startMakeFirst")} work={work}>
      <Field name="name" label={t("startTokenName")} maxLength={80} required wide />
    </Form>
  );
}

export function Tokens() {
  const known = useGet<Schema<"TokenList">>("tokens");
  if (!known.value) return <Waiting of={known} />;
  const make = async ({ name = "" }: Values, data: FormData) => {
    const made = await send<Made>("POST", "tokens", { name: name.trim(), scopes: data.getAll("scopes") });
    return { shown: <Secret {...made} /> };
  };
  const revoke = async (name: string) => {
    await send("DELETE", `tokens/${encodeURIComponent(name)}`);
    return { said: t("startRevoked", name) };
  };
  const rows = known.value.items.map(({ name, scopes, created }) => ({
    key: name,
    cells: [
      <>
        {name} <small>{localTime(created, about.value && zoneOf())}</small>
      </>,
      <>
        {scopes.join(", ")}
        {name !== session.value?.name && (
          <Action text={t("startRevoke")} question={t("startRevokeAsk", name)} work={() => revoke(name)} />
        )}
      </>,
    ],
  }));
  return (
    <>
      <Table words headings={[t("token"), t("startScopes")]} rows={rows} />
      <h3>{t("startMakeToken")}</h3>
      <Form submit={t("startMakeToken")} work={make}>
        <Field name="name" label={t("startTokenName")} maxLength={80} required wide />
        {known.value.scopes
          .filter((scope) => scope !== "read")
          .map((scope) => (
            <Check key={scope} name="scopes" value={scope} label={`${scope}: ${word(`startScope_${scope}`)}`} />
          ))}
      </Form>
    </>
  );
}
