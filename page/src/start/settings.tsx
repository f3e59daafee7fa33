// Saving a setting, and waiting until the service has started again with it.
import { Action, type Outcome, report } from "../acts";
import { get, Refusal, type Schema, send } from "../api";
import type { Content } from "../parts";
import { message, t } from "../words";

export type Configuration = Schema<"Configuration">;
type Changes = Schema<"SettingChanges">;
const ASKING_EVERY_MS = 500;
const RESTART_MS = 90000;

/** The first answer that is not empty, or nothing when the time is up. The service may be away meanwhile. */
export async function awaited<T>(ask: () => Promise<T | false | undefined>, ms: number): Promise<T | undefined> {
  for (const end = Date.now() + ms; Date.now() < end; ) {
    await new Promise((resolve) => setTimeout(resolve, ASKING_EVERY_MS));
    const answer = await ask().catch((error) => {
      if (!(error instanceof Refusal && error.mayPass)) throw error;
    });
    if (answer) return answer;
  }
}

export async function applied(method: string, path: string, body: object): Promise<Outcome> {
  const { revision } = await send<Schema<"SavedSettings">>(method, path, body);
  report({ said: t("startRestarting") });
  const now = await awaited(async () => {
    const known = await get<Configuration>("setup/settings");
    return known.revision === revision && known;
  }, RESTART_MS);
  if (!now) return { said: t("startNotApplied") };
  return { said: [t("startApplied"), ...now.problems.map((each) => message(each))].join(" ") };
}

export const save = (changes: Changes): Promise<Outcome> => applied("PATCH", "setup/settings", changes);

interface SettingProps {
  of: Schema<"SettingInEffect">;
  label: string;
  /** What removes it. */
  without?: Changes;
  /** Its form, which is left out if it is fixed. */
  children?: Content;
}

export function Setting({ of, label, without, children }: SettingProps) {
  const values = of.values.join(", ");
  return (
    <>
      {(values || of.fixed) && (
        <p>
          {label}: <code>{values || "–"}</code> {of.fixed && <span class="muted">{t("startFixed")}</span>}
        </p>
      )}
      {values && without && !of.fixed && (
        <Action text={t("startRemove", label)} question={t("startRemoveAsk", values)} work={() => save(without)} />
      )}
      {!of.fixed && children}
    </>
  );
}
