// The shapes of a version's own files, which the OpenAPI document does not describe. products/view.py writes them.
import type { Schema } from "../api";

export type Position = [latitude: number, longitude: number];
export type Bounds = [west: number, south: number, east: number, north: number];
export type Notice = Schema<"Message">;

export interface Station {
  id: string;
  position: Position | null;
  status: "used" | "suspect" | "rejected";
  has_record: boolean;
  reasons: Notice[];
  recorded: Partial<Record<string, number>>;
  /** From the other stations: the value and its ln σ. */
  predicted: Partial<Record<string, [number, number]>>;
}

export interface FeltCell {
  id: string;
  position: Position;
  mmi: number;
  responses: number | null;
  excluded: boolean;
  stray?: boolean;
}

/** A row of a table, whose further columns are named after its measures. */
export interface Place {
  id?: string;
  name: string;
  latitude: number;
  longitude: number;
  rank: number | null;
  extrapolated?: boolean;
  [column: string]: unknown;
}

export interface District extends Place {
  /** A version made before there were priorities has only ranks. */
  priority?: number | null;
  basis: string;
  mmi_mean: number | null;
  waves_in_s?: number | null;
}

export interface Facility extends Place {
  type: string;
  mmi: number | null;
  state?: string;
  outside_map?: boolean;
  problem?: string;
}

/** The sentences that make a claim come with the map, in the report's own words. */
export interface Answers {
  place?: string[];
  people?: string[];
  hardest?: string[];
  sure?: string;
  damage?: string[];
}

export interface View {
  bounds: Bounds;
  focus?: Bounds | null;
  estimate?: { latitude: number; longitude: number; rupture?: Position[] | null } | null;
  front?: { centre: Position; km: number } | null;
  measures: string[];
  inferred: string[];
  epicentre: Position | null;
  rupture: Position[][];
  factor: number | null;
  coverage: number | null;
  notices: (Notice & { caution: boolean })[];
  stations: Station[];
  felt?: FeltCell[];
  districts: District[];
  facilities: Facility[];
  answers?: Record<string, Answers>;
}

export interface Backdrop {
  land: Position[][];
  extrapolated: Position[][];
  towns: [name: string, latitude: number, longitude: number, population: number][];
  districts: [name: string, rings: Position[][]][];
}

/** One version of one earthquake's map. */
export interface Shown {
  event: Schema<"EventDetail">;
  version: Schema<"Version">;
  /** The address of its files. */
  files: string;
  timeZone?: string;
  view: View;
  /** The first measure that is not intensity. */
  leading: string;
}

export const figureIn = (row: Place, column: string): number | null =>
  typeof row[column] === "number" ? row[column] : null;

export const orderOf = (row: District): number | null => ("priority" in row ? (row.priority ?? null) : row.rank);
export const byPriority = (rows: District[]): District[] =>
  rows.toSorted((one, other) => (orderOf(one) ?? 1e9) - (orderOf(other) ?? 1e9));

export function positionIn(text?: string): Position | null {
  const [latitude = Number.NaN, longitude = Number.NaN] = text?.split(",").map(Number) ?? [];
  return Math.abs(latitude) <= 90 && Math.abs(longitude) <= 180 ? [latitude, longitude] : null;
}
