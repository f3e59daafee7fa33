// The doors: signing in, and leaving a subscription.
import { Action, Field, Form, type Values } from "../acts";
import { keepSession, query, Refusal, type Session, send } from "../api";
import { Screen } from "../parts";
import { t } from "../words";

export async function signIn(token: string): Promise<void> {
  const refused = () => new Refusal(t("badToken"), 401);
  if (!/^[\w-]+$/.test(token)) throw refused();
  const holder = await send<Omit<Session, "token">>("POST", "session", undefined, token).catch((error) => {
    throw error.status === 401 ? refused() : error;
  });
  keepSession({ ...holder, token });
}

export function SignIn() {
  const work = async ({ token = "" }: Values) => {
    await signIn(token.trim());
    return {};
  };
  return (
    <Screen title={t("signIn")} lead={<h1>{t("signIn")}</h1>}>
      <Form submit={t("signIn")} work={work}>
        <Field name="token" label={t("token")} type="password" autocomplete="current-password" required wide />
      </Form>
      <p class="muted">{t("tokenHint")}</p>
    </Screen>
  );
}

export function Leaving({ secret }: { secret: string }) {
  const work = async () => {
    await send("POST", `unsubscribe${query({ key: secret })}`);
    return { shown: t("left") };
  };
  return (
    <Screen title={t("leave")} lead={<h1>{t("leave")}</h1>}>
      <Action text={t("leave")} work={work} />
    </Screen>
  );
}
