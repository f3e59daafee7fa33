// What the service says of itself: its regions, its scales and whether the network is quiet.
import type { Bounds } from "./event/view";
import { Store } from "./store";

export interface Region {
  name: string;
  time_zone: string;
  bounds: Bounds;
  site: string | null;
  field: { credit: string | null } | null;
}
export interface About {
  version: string;
  regions: Region[];
  scales: Record<string, { levels: number[]; colours: string[] }>;
  network: { quiet: boolean; simulated: boolean; heard: number; stations: number } | null;
  widened_subscriptions: number;
  channels: string[];
  servers: { address: string; sending: boolean; problem: string }[];
  basemap: string;
  felt?: boolean;
  first_run?: boolean;
}

/** No screen is drawn until it has been loaded. */
export const about = new Store(undefined as unknown as About);
export const regionNamed = (name?: string | null): Region | undefined =>
  about.value.regions.find((each) => each.name === name);
/** Of a region, or else of the service's first. */
export const zoneOf = (name?: string | null): string | undefined =>
  (regionNamed(name) ?? (name === undefined ? about.value.regions[0] : undefined))?.time_zone;
