// What the service says of itself: its regions, its scales and whether the network is quiet.
import type { Schema } from "./api";
import { Store } from "./store";

export type About = Schema<"About">;
export type Region = Schema<"AboutRegion">;

/** No screen is drawn until it has been loaded. */
export const about = new Store(undefined as unknown as About);
export const regionNamed = (name?: string | null): Region | undefined =>
  about.value.regions.find((each) => each.name === name);
/** Of a region, or else of the service's first. */
export const zoneOf = (name?: string | null): string | undefined =>
  (regionNamed(name) ?? (name === undefined ? about.value.regions[0] : undefined))?.time_zone;
