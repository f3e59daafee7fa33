// Why a connection to another server failed. The service stores the system's own words, which are English.
import { t, type Word } from "./words";

const KNOWN: [RegExp, Word][] = [
  [/connection refused|connect call failed/i, "whyRefused"],
  [/timed out|timeout|unreachable|no route to host/i, "whyUnanswered"],
  [/name or service not known|name resolution|no address associated/i, "whyUnknownName"],
  [/certificate/i, "whyCertificate"],
  [/wrong.version.number|starttls/i, "whyEncryption"],
  [/\b535\b|authenticat/i, "whyLogin"],
];

/** The system's words follow, for whoever must mend it. */
export function whyFailed(error: string | null | undefined): string {
  const known = KNOWN.find(([pattern]) => pattern.test(error ?? ""));
  return known ? `${t(known[1])} (${error})` : (error ?? "");
}
