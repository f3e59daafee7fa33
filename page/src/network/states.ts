// How a station is doing, and the order in which stations need attention.
import type { Schema } from "../api";

export type Station = Schema<"Station">;
/** The most urgent first. */
export const HEALTH: Record<string, string> = {
  silent: "#a3162b",
  flat: "#1c2430",
  noisy: "#e8731a",
  wrong_clock: "#7b4fc9",
  late: "#ffd95e",
  live: "#2a9d5c",
  revoked: "#aab1bc",
  offlineStation: "white",
};
const ORDER = Object.keys(HEALTH);

export const stateOf = (station: Station): string => station.health?.state ?? "offlineStation";
export const needsAttention = (station: Station): boolean => ORDER.indexOf(stateOf(station)) < ORDER.indexOf("live");
export const pathOf = (id: string): string => `stations/${encodeURIComponent(id)}`;

/** Among equal faults the newest comes first, since the old ones are known. The rest keep their order. */
export function byAttention(stations: Station[]): Station[] {
  const ranked = stations.map((station) => ({
    station,
    rank: ORDER.indexOf(stateOf(station)),
    since: (needsAttention(station) && Date.parse(station.health?.since ?? "")) || 0,
  }));
  return ranked.sort((one, other) => one.rank - other.rank || other.since - one.since).map((each) => each.station);
}
