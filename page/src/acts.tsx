// Buttons and forms that ask before what is grave, say what really happened, and offer to undo it.
import type { JSX } from "preact";
import { useLayoutEffect, useRef, useState } from "preact/hooks";
import { Refusal, session } from "./api";
import { useDraft } from "./drafts";
import { refresh } from "./news";
import type { Content } from "./parts";
import { route } from "./route";
import { Store, useStore } from "./store";
import { t } from "./words";

export interface Outcome {
  /** At the foot of the page, where it outlasts the form. */
  said?: Content;
  undo?: () => Promise<Outcome>;
  /** For an undoing that may alert people. */
  undoQuestion?: Content;
  /** Under the form itself, such as a secret or a preview. */
  shown?: Content;
}
export type Values = Partial<Record<string, string>>;

const lastOutcome = new Store<Outcome | null>(null);
const asked = new Store<{ question: Content; yes: string; answer: (yes: boolean) => void } | null>(null);

/** Resolves to whether the operator said yes. */
export const ask = (question: Content, yes: string): Promise<boolean> =>
  new Promise((answer) => asked.set({ question, yes, answer }));

const LEADS_ON_MS = 3000; // an act may itself open another screen
let reported = { at: 0, screen: "" };

export function report(outcome: Outcome): void {
  reported = { at: Date.now(), screen: route().path.join() };
  lastOutcome.set(outcome);
}

// An outcome, and its Undo, belong to one person on one screen.
session.follow(() => lastOutcome.set(null));
addEventListener("hashchange", () => {
  if (Date.now() - reported.at < LEADS_ON_MS) reported.screen = route().path.join();
  else if (route().path.join() !== reported.screen) lastOutcome.set(null);
});

export const declined = (): Outcome => ({ shown: t("notSent") });

function useAttempt(isUndo = false) {
  const [state, setState] = useState<{ busy?: boolean; shown?: Content; failed?: boolean }>({});
  const attempt = async (work: () => Promise<Outcome>): Promise<Outcome | null> => {
    if (state.busy) return null;
    const holder = session.value;
    setState({ busy: true });
    try {
      const outcome = await work();
      setState({ shown: outcome.shown });
      if (outcome.said) report(outcome);
      return outcome;
    } catch (error) {
      const lostSession = holder && error instanceof Refusal && error.status === 401; // and the form with it
      if (lostSession) report({ said: <b class="bad">{t("sessionEnded")}</b> });
      else if (!isUndo) lastOutcome.set(null);
      setState({ shown: error instanceof Error ? error.message : String(error), failed: true });
      return null;
    } finally {
      refresh();
    }
  };
  const output = (
    <output class={state.failed ? "bad" : ""} role={state.failed ? "alert" : undefined}>
      {state.shown}
    </output>
  );
  return { attempt, busy: state.busy, output };
}

interface ActionProps {
  text: string;
  work: () => Promise<Outcome>;
  question?: Content;
  isUndo?: boolean;
}

export function Action({ text, work, question, isUndo }: ActionProps) {
  const { attempt, busy, output } = useAttempt(isUndo);
  const act = async () => (question && !(await ask(question, text)) ? {} : work());
  return (
    <span class="row">
      <button type="button" aria-disabled={busy} onClick={() => attempt(act)}>
        {text}
      </button>
      {output}
    </span>
  );
}

interface FormProps {
  submit: string;
  work: (values: Values, data: FormData) => Promise<Outcome>;
  /** Empties its fields once something was done. */
  resets?: boolean;
  onInput?: () => void;
  children?: Content;
}

/** Its fields keep their own values, so typed text survives an update. */
export function Form({ submit, work, resets, onInput, children }: FormProps) {
  const { attempt, busy, output } = useAttempt();
  const onSubmit = async (event: JSX.TargetedSubmitEvent<HTMLFormElement>) => {
    event.preventDefault();
    const form = event.currentTarget;
    const data = new FormData(form);
    const outcome = await attempt(() => work(Object.fromEntries(data) as Values, data));
    if (resets && outcome?.said) form.reset();
  };
  return (
    <form onSubmit={onSubmit} onInput={onInput}>
      {children}
      <button type="submit" aria-disabled={busy}>
        {submit}
      </button>
      {output}
    </form>
  );
}

type InputProps = Omit<JSX.IntrinsicElements["input"], "value" | "label">;
interface FieldProps extends InputProps {
  name: string;
  label: string;
  value?: string | number | null;
  wide?: boolean;
  /** The name under which unsent text outlasts the field. */
  draft?: string;
}

/** An English browser drops a decimal comma, and 12,5 would become 125. */
function commaAsPoint(event: InputEvent): void {
  if (!event.data?.includes(",")) return;
  event.preventDefault();
  document.execCommand("insertText", false, event.data.replaceAll(",", "."));
}

export function Field({ label, value, wide, draft, ...input }: FieldProps) {
  const [own, onBeforeInput] = [useDraft(draft), input.type === "number" ? commaAsPoint : undefined];
  return (
    <label class={wide ? "wide" : ""}>
      {label}
      <input ref={own} step="any" defaultValue={String(value ?? "")} onBeforeInput={onBeforeInput} {...input} />
    </label>
  );
}

interface ChoiceProps {
  name: string;
  label: string;
  /** Each value, with its words. */
  options: [string, string][];
  value?: string;
  required?: boolean;
  wide?: boolean;
}

export function Choice({ name, label, options, value, required, wide }: ChoiceProps) {
  const [chosen, choose] = useState<string>();
  const shown = options.some(([each]) => each === chosen) ? chosen : (value ?? options[0]?.[0]);
  return (
    <label class={wide ? "wide" : ""}>
      {label}
      <select name={name} required={required} value={shown} onChange={(event) => choose(event.currentTarget.value)}>
        {options.map(([each, words]) => (
          <option key={each} value={each}>
            {words}
          </option>
        ))}
      </select>
    </label>
  );
}

type CheckProps = InputProps & { name: string; label: string; checked?: boolean; value?: string };

export function Check({ label, checked, ...input }: CheckProps) {
  return (
    <label class="check wide">
      <input type="checkbox" defaultChecked={checked} {...input} />
      {label}
    </label>
  );
}

export const namesIn = (text = ""): string[] =>
  text
    .split(",")
    .map((name) => name.trim())
    .filter(Boolean);

export function Question() {
  const [question, dialog] = [useStore(asked), useRef<HTMLDialogElement>(null)];
  useLayoutEffect(() => {
    if (question) dialog.current?.showModal();
  }, [question]);
  if (!question) return null;
  const onClose = () => {
    question.answer(dialog.current?.returnValue === "yes");
    asked.set(null);
  };
  return (
    <dialog ref={dialog} onClose={onClose} aria-labelledby="question">
      <div id="question">{question.question}</div>
      <div class="row">
        <button type="button" onClick={() => dialog.current?.close("no")}>
          {t("cancel")}
        </button>
        <button type="button" class="primary" onClick={() => dialog.current?.close("yes")}>
          {question.yes}
        </button>
      </div>
    </dialog>
  );
}

export function LastOutcome() {
  const outcome = useStore(lastOutcome);
  const undo = outcome?.undo;
  return (
    <div id="outcome" role="status">
      {outcome && (
        <>
          <p>{outcome.said}</p>
          {undo && <Action key={outcome} text={t("undo")} work={undo} question={outcome.undoQuestion} isUndo />}
          <button type="button" onClick={() => lastOutcome.set(null)}>
            {t("close")}
          </button>
        </>
      )}
    </div>
  );
}
