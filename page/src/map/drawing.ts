// What is drawn on the map, in Leaflet's terms. Text goes in as nodes, so a name from a user's file stays text.
import * as L from "leaflet";
import type { Backdrop, Facility, Position, View } from "../event/view";
import { go } from "../route";
import { kindName, t } from "../words";

const INK = "#1c2330";
const CELL_DEGREES = 0.004;
const ALWAYS_VALUED = 3; // stations, whose values come before any town's name
const CROWD = 500; // marks, which a canvas draws faster. It would hide from the pointer whatever is under it

export interface Mark {
  position: Position;
  name: string;
  colour: string;
  href: () => string;
  faint?: boolean;
  chosen?: boolean;
  /** Written beside it, the greatest values first. */
  text?: string;
  value?: number;
}
export interface Things extends Partial<Pick<View, "rupture" | "estimate" | "front" | "epicentre">> {
  marks?: Mark[];
  cells?: Mark[];
  facilities?: Facility[];
}

/** On the copy of the world that is in view. */
export const nearCentre = (map: L.Map, [latitude, longitude]: Position): Position => [
  latitude,
  longitude + 360 * Math.round((map.getCenter().lng - longitude) / 360),
];

function span(text: string, attributes: Record<string, string> = { "aria-hidden": "true" }): HTMLElement {
  const element = Object.assign(document.createElement("span"), { textContent: text });
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  return element;
}

export function layersOf(map: L.Map, things: Things): L.Layer[] {
  const at = (position: Position) => nearCentre(map, position);
  const still = { interactive: false, fill: false };
  const { estimate, front, rupture = [], facilities = [], cells = [], marks = [] } = things;
  const layers: L.Layer[] = rupture.map((ring) =>
    L.polygon(ring.map(at), { color: INK, weight: 1.5, dashArray: "5 4", ...still }),
  );
  for (const { latitude, longitude, name, type } of facilities) {
    const icon = L.divIcon({ className: "cross", html: span("✚"), iconSize: [12, 12] });
    const marker = L.marker(at([latitude, longitude]), { icon, keyboard: false, pane: "facilities" });
    layers.push(marker.bindTooltip(span(`${name} · ${kindName(type)}`, {})));
  }
  const solid = { color: INK, fillOpacity: 1, bubblingMouseEvents: false };
  for (const { position, colour, href } of cells) {
    const [y, x] = at(position);
    const box = L.latLngBounds([y - CELL_DEGREES, x - CELL_DEGREES], [y + CELL_DEGREES, x + CELL_DEGREES]);
    layers.push(L.rectangle(box, { ...solid, weight: 0.8, fillColor: colour }).on("click", () => go(href())));
  }
  const renderer = marks.length > CROWD && !facilities.length && !cells.length ? L.canvas() : undefined;
  if (renderer) layers.push(renderer);
  for (const { position, colour, name, href, faint, chosen } of marks) {
    const size = chosen ? { radius: 10, weight: 3.5 } : { radius: 6, weight: 1.8 };
    const style = { ...solid, ...size, fillColor: colour, ...(faint && { color: "#6d7480", dashArray: "2 3" }) };
    const mark = L.circleMarker(at(position), { ...style, renderer }).on("click", () => go(href()));
    layers.push(mark.once("mouseover", () => mark.bindTooltip(span(name, {})).openTooltip()));
  }
  if (estimate?.rupture) {
    const line = estimate.rupture.map(at);
    layers.push(L.polyline(line, { color: INK, weight: 5, ...still }));
    layers.push(L.polyline(line, { color: "white", weight: 2.5, dashArray: "8 6", ...still }));
  }
  if (front) {
    const style = { radius: 1000 * front.km, color: "#17529a", weight: 3, dashArray: "2 7", ...still };
    layers.push(L.circle(at(front.centre), style));
  }
  const epicentre = things.epicentre ?? (estimate && ([estimate.latitude, estimate.longitude] as Position));
  if (epicentre) {
    const html = span("★", { role: "img", "aria-label": t("epicentre") });
    const icon = L.divIcon({ className: "star", html, iconSize: [30, 30] });
    layers.push(L.marker(at(epicentre), { icon, interactive: false, keyboard: false }));
  }
  return layers;
}

/** The page's own SVG holds the pattern `#hatch`. */
export function layersOfBackdrop({ land, extrapolated, districts }: Backdrop): L.Layer[] {
  const polygon = (rings: Position[][], pane: string, style: L.PathOptions) =>
    L.polygon(rings, { pane, interactive: false, ...style });
  return [
    polygon(land, "land", { stroke: false, fillColor: "#eceae4", fillOpacity: 1 }),
    polygon(extrapolated, "lines", { stroke: false, fillColor: "url(#hatch)", fillOpacity: 1 }),
    ...districts.map(([, rings]) => polygon(rings, "lines", { color: INK, weight: 0.6, opacity: 0.55, fill: false })),
    polygon(land, "lines", { color: "#47647a", weight: 1, fill: false }),
  ];
}

type Offset = [right: number, down: number];

/** Names, the most populous first, and then the stations' values. What has no room is left out. */
export function labelsOf(map: L.Map, marks: Mark[], towns: Backdrop["towns"]): L.Layer[] {
  const size = Number.parseFloat(getComputedStyle(map.getContainer()).fontSize);
  const [seen, labels] = [map.getBounds(), [] as L.Layer[]];
  const pixel = (position: Position) => map.latLngToContainerPoint(nearCentre(map, position));
  const taken = marks.map(({ position }) => ({ ...pixel(position), width: 8, height: 8 }));
  const put = (text: string, position: Position, className: string, offsets: (width: number) => Offset[]) => {
    if (!seen.contains(nearCentre(map, position))) return;
    const [{ x, y }, width, height] = [pixel(position), 0.6 * size * text.length + 4, size + 2];
    const isFree = ([right, down]: Offset) =>
      taken.every(
        (other) =>
          2 * Math.abs(other.x - x - right) >= other.width + width ||
          2 * Math.abs(other.y - y - down) >= other.height + height,
      );
    const offset = offsets(width).find(isFree);
    if (!offset) return;
    taken.push({ x: x + offset[0], y: y + offset[1], width, height });
    const icon = L.divIcon({ className, html: span(text), iconSize: [0, 0], iconAnchor: [-offset[0], -offset[1]] });
    labels.push(L.marker(nearCentre(map, position), { icon, pane: "towns", interactive: false, keyboard: false }));
  };
  const beside = (width: number): Offset[] => [
    [width / 2 + 6, 0],
    [-width / 2 - 6, 0],
    [0, size + 1],
    [0, -size - 1],
  ];
  const valued = marks.filter((each) => each.text).sort((one, other) => (other.value ?? 0) - (one.value ?? 0));
  const putValues = (some: Mark[]) => {
    for (const { text = "", position } of some) put(text, position, "town value", beside);
  };
  putValues(valued.slice(0, ALWAYS_VALUED));
  for (const [name, latitude, longitude] of towns) {
    put(name, [latitude, longitude], "town", () => [0, -1, 1].map((down): Offset => [0, down * size]));
  }
  putValues(valued.slice(ALWAYS_VALUED));
  return labels;
}
