// Acts on an earthquake. Each names it and the version that the operator saw, and is refused if those have changed.
import { useRef } from "preact/hooks";
import { Action, ask, declined, Form, type Outcome, type Values } from "../acts";
import { query, type Schema, send } from "../api";
import { useGet } from "../load";
import type { Content } from "../parts";
import { joined, localTime, message, t, word } from "../words";
import type { Shown } from "./view";

type Subject = Pick<Shown, "event" | "version" | "timeZone">;
export interface Request {
  method: string;
  /** Under the event's own. */
  path: string;
  body?: unknown;
}
export interface Act extends Request {
  /** What has happened once the service has taken it. */
  said: string;
  question?: string;
  /** It asks for a new version, which is awaited and named. */
  remakes?: boolean;
  undo?: Request;
  undoQuestion?: string;
}

export function nameOf({ event, timeZone }: { event: Schema<"Event">; timeZone?: string }): string {
  const size = event.magnitude != null && `M ${event.magnitude.toFixed(1)}`;
  const standing = event.standing !== "current" && word(event.standing);
  return joined(standing, localTime(event.time, timeZone, true), size, event.region);
}

function Remaking({ id, after }: { id: string; after: number }) {
  const event = useGet<Schema<"EventDetail">>(`events/${id}`).value;
  if (event?.problem) return <>{t("stale") + message(event.problem)}</>;
  return <>{event && event.map_version > after ? t("versionOut", event.map_version) : t("versionAsked")}</>;
}

/** Returns what carries out an act. While it still shakes a version comes every few seconds, so the one in sight counts. */
export function useActing(subject: Subject) {
  const [latest, begunOn] = [useRef(subject), useRef<number>()];
  latest.current = subject;
  const begin = () => {
    begunOn.current ??= latest.current.version.version;
  };
  const carryOut = async (act: Act, yes: string): Promise<Outcome> => {
    begin();
    try {
      const question = (
        <>
          <p>{act.question}</p>
          <p class="muted">{joined(nameOf(subject), t("ofVersion", begunOn.current ?? ""))}</p>
        </>
      );
      if (act.question && !(await ask(question, yes))) return declined();
      const { event, version } = latest.current;
      const seen = event.status === "preliminary" ? version.version : begunOn.current;
      await send(act.method, `events/${event.id}/${act.path}${query({ version: seen })}`, act.body);
      return outcomeOf(act, latest.current);
    } finally {
      begunOn.current = undefined;
    }
  };
  return { begin, carryOut };
}

function outcomeOf({ said, remakes, undo, undoQuestion }: Act, subject: Subject): Outcome {
  const { id, map_version } = subject.event;
  const undoIt = async (): Promise<Outcome> => {
    if (undo) await send(undo.method, `events/${id}/${undo.path}`, undo.body);
    return { said: `${nameOf(subject)}: ${t("undone")}` };
  };
  const words = (
    <>
      {nameOf(subject)}: <b>{said}</b> {remakes && <Remaking id={id} after={map_version} />}
    </>
  );
  return { said: words, undo: undo && undoIt, undoQuestion: undoQuestion && `${nameOf(subject)}: ${undoQuestion}` };
}

export function ActButton({ on, text, ...act }: Act & { on: Subject; text: string }) {
  const { carryOut } = useActing(on);
  return <Action text={text} work={() => carryOut(act, text)} />;
}

/** A state that PUT sets and DELETE clears, each undoing the other. */
export const switching = (path: string, on: boolean): Pick<Act, "method" | "path" | "undo"> => ({
  method: on ? "PUT" : "DELETE",
  path,
  undo: { method: on ? "DELETE" : "PUT", path },
});

interface ActFormProps {
  on: Subject;
  submit: string;
  act: (values: Values) => Act;
  resets?: boolean;
  children: Content;
}

/** Its version is the one in sight when the operator began to type. */
export function ActForm({ on, submit, act, resets, children }: ActFormProps) {
  const { begin, carryOut } = useActing(on);
  return (
    <Form submit={submit} onInput={begin} resets={resets} work={(values) => carryOut(act(values), submit)}>
      {children}
    </Form>
  );
}
