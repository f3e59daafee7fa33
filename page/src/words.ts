// The page's words, which are in the catalogue, and its numbers and times.
import catalogue from "../words/page.js";
import type { Word } from "./generated/words";

export type { Word };

const FALLBACK = "en";
const wanted = [localStorage.getItem("language") ?? "", ...navigator.languages.map((tag) => tag.slice(0, 2))];
export const language = wanted.find((tag) => Object.hasOwn(catalogue, tag)) ?? FALLBACK;
/** Each language's name for itself, by its code. */
export const languages = Object.fromEntries(
  Object.entries(catalogue).map(([code, words]) => [code, words.languageName?.[0] ?? code]),
);

export function speak(code: string): void {
  localStorage.setItem("language", code);
  location.reload();
}

const plurals = new Intl.PluralRules(language);

/** For a key that comes from the service, such as a state. The first value chooses the plural form. */
export function word(key: string, ...values: (string | number)[]): string {
  const forms = catalogue[language]?.[key] ?? [key];
  const form = plurals.select(Number(values[0])) === "one" ? forms[0] : forms.at(-1);
  return (form ?? key).replace(/\{(\d)\}/g, (_, n) => String(values[n] ?? ""));
}

export const t: (key: Word, ...values: (string | number)[]) => string = word;

/** A sentence that the service composed in every language. */
export function message(notice: object, field = "message"): string {
  const texts = notice as Record<string, string | undefined>;
  return texts[`${field}_${language}`] ?? texts[field] ?? "";
}

export const inLanguage = <T>(byLanguage?: Record<string, T>): T | undefined =>
  byLanguage?.[language] ?? byLanguage?.[FALLBACK];

export const ROMAN = ["I", "II", "III", "IV", "V", "VI", "VII", "VIII", "IX", "X"];
export const levelOf = (intensity: number): number => Math.min(Math.max(Math.round(intensity), 1), 10) - 1;
export const roman = (intensity: number): string => ROMAN[levelOf(intensity)] ?? "";
/** Rounded down, so that it never seems to belong to the numeral above. */
export const figure = (intensity: number): string => (Math.floor(intensity * 10 + 1e-9) / 10).toFixed(1);
export const felt = (intensity: number): string => t("felt").split(",")[levelOf(intensity)] ?? "";
export const number = (value?: number | null): string =>
  value == null ? "–" : String(Number(value.toPrecision(value >= 1000 ? 4 : 3)));
/** Grouped by spaces: beside decimal points, Spanish "249.470" would read as a fraction. */
export const count = (value: number): string => value.toLocaleString("en").replaceAll(",", "\u202f");
export const percent = (chance: number): string => `${Math.round(100 * chance)} %`;
export const unit = (measure: string): string => (measure === "pgv" ? "cm/s" : "gal");
export const joined = (...parts: unknown[]): string => parts.filter(Boolean).join(" · ");

export function label(measure: string): string {
  if (measure.startsWith("psa")) return `PSA ${measure.slice(4, -1)} s`;
  return measure.startsWith("pg") ? measure.toUpperCase() : word(measure);
}

/** The usual kinds of facility and states of damage. Any other is shown as its owner wrote it. */
export function kindName(name: string): string {
  const plain = name.toLowerCase().replaceAll("_", " ");
  const places = Object.values(catalogue).map((words) => words.kinds?.[0]?.split(",").indexOf(plain) ?? -1);
  return t("kinds").split(",")[Math.max(...places)] ?? name;
}

/** For a search that is blind to case and accents. */
export const folded = (text: string): string => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase().trim();

const formats = new Map<string, Intl.DateTimeFormat>();

/** It always says its zone. */
export function localTime(time: string | number, timeZone = "UTC", withSeconds = false): string {
  const key = `${timeZone} ${withSeconds}`;
  const format =
    formats.get(key) ??
    new Intl.DateTimeFormat(language, {
      ...{ day: "numeric", month: "short", year: "numeric", hour: "2-digit", minute: "2-digit", hourCycle: "h23" },
      ...{ second: withSeconds ? "2-digit" : undefined, timeZone, timeZoneName: "short" },
    });
  formats.set(key, format);
  return format.format(new Date(time));
}

const UNITS = [
  [31557600, "year"],
  [86400, "day"],
  [3600, "hour"],
  [60, "minute"],
] as const;
const relative = new Intl.RelativeTimeFormat(language, { numeric: "auto" });

export function age(time: string | number): string {
  const seconds = Math.min((new Date(time).getTime() - Date.now()) / 1000, 0);
  const [size, name] = UNITS.find(([least]) => -seconds >= 1.5 * least) ?? [1, "second"];
  return relative.format(Math.round(seconds / size), name);
}
