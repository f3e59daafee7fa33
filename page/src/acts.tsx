// Buttons and forms that ask before what is grave, say what really happened, and offer to undo it.
import type { JSX } from "preact";
import { useLayoutEffect, useRef, useState } from "preact/hooks";
import { refresh } from "./news";
import type { Content } from "./parts";
import { Store, useStore } from "./store";
import { t } from "./words";

export interface Outcome {
  /** At the foot of the page, where it outlasts the form. */
  said?: Content;
  undo?: () => Promise<Outcome>;
  /** Under the form itself, such as a secret or a preview. */
  shown?: Content;
}
export type Values = Partial<Record<string, string>>;

const lastOutcome = new Store<Outcome | null>(null);
const asked = new Store<{ question: Content; yes: string; answer: (yes: boolean) => void } | null>(null);

/** Resolves to whether the operator said yes. */
export const ask = (question: Content, yes: string): Promise<boolean> =>
  new Promise((answer) => asked.set({ question, yes, answer }));

export const report = (outcome: Outcome): void => lastOutcome.set(outcome);
export const declined = (): Outcome => ({ shown: t("notSent") });

function useAttempt() {
  const [state, setState] = useState<{ busy?: boolean; shown?: Content; failed?: boolean }>({});
  const attempt = async (work: () => Promise<Outcome>): Promise<Outcome | null> => {
    if (state.busy) return null;
    setState({ busy: true });
    try {
      const outcome = await work();
      setState({ shown: outcome.shown });
      if (outcome.said) report(outcome);
      return outcome;
    } catch (error) {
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

export function Action({ text, work, question }: { text: string; work: () => Promise<Outcome>; question?: Content }) {
  const { attempt, busy, output } = useAttempt();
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
}

export function Field({ label, value, wide, ...input }: FieldProps) {
  return (
    <label class={wide ? "wide" : ""}>
      {label}
      <input step="any" defaultValue={String(value ?? "")} {...input} />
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

export function Check({ label, checked, ...input }: InputProps & { name: string; label: string; checked?: boolean }) {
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
          {undo && <Action key={outcome} text={t("undo")} work={undo} />}
          <button type="button" onClick={() => lastOutcome.set(null)}>
            {t("close")}
          </button>
        </>
      )}
    </div>
  );
}
