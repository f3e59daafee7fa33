// The map, which stays while the screens around it change.
import * as L from "leaflet";
import { render } from "preact";
import { useLayoutEffect, useRef, useState } from "preact/hooks";
import { about, type Region, regionNamed } from "../about";
import { BASE } from "../api";
import type { Backdrop, Bounds, Position } from "../event/view";
import { useGet } from "../load";
import type { Content } from "../parts";
import { address, remember, route, useRoute } from "../route";
import { addStreets } from "../streets";
import { t } from "../words";
import { labelsOf, layersOf, layersOfBackdrop, nearCentre, type Things } from "./drawing";

const PANES = { land: 150, shaking: 300, lines: 350, facilities: 380, towns: 390 };
const PHONE_PX = 800;
const LOADING_MS = 5000;
const NOTHING: Things = {};

interface StageProps {
  /** The map moves to `bounds` only when this changes, so that a new version never loses the view. */
  subject: string;
  bounds?: Bounds | null;
  /** The address of a backdrop.json. */
  backdrop?: string | null;
  picture?: { url: string; bounds: Bounds };
  /** Drawn again whenever it is another object, so keep it with `useMemo`. */
  things?: Things;
  /** The same, over `things`, for the few that change more often, such as the chosen one of thousands. */
  above?: Things;
  onTap?: (position: Position) => void;
  popup?: { position: Position; content: Content; onClose: () => void } | null;
  /** A legend, and the links to other layers. */
  children?: Content;
}

const box = ([west, south, east, north]: Bounds) =>
  L.latLngBounds([south, west], [north, east < west ? east + 360 : east]);

const viewOf = (map: L.Map): string =>
  [map.getZoom(), map.getCenter().lat.toFixed(4), map.getCenter().lng.toFixed(4)].join();

let only: { map: L.Map; subject?: string } | undefined;

function created(parent: HTMLElement): L.Map {
  const container = Object.assign(document.createElement("div"), { id: "map", role: "application" });
  container.setAttribute("aria-label", t("mapLabel"));
  parent.prepend(container);
  const zooms = { zoom: 2, minZoom: 2, maxZoom: 16, zoomSnap: 0.25, zoomControl: false };
  const map = L.map(container, { ...zooms, center: [0, 0], fadeAnimation: false, trackResize: false });
  map.attributionControl.setPrefix(false).addAttribution("GSHHG · GeoNames");
  L.control.zoom({ position: "topright", zoomInTitle: t("zoomIn"), zoomOutTitle: t("zoomOut") }).addTo(map);
  L.control.scale({ position: "bottomright", imperial: false }).addTo(map);
  for (const [name, z] of Object.entries(PANES)) map.createPane(name).style.zIndex = String(z);
  // Streets show through the shaking, which keeps its legend's colours where the land is white.
  if (about.value.basemap) map.getPane("shaking")?.style.setProperty("mix-blend-mode", "multiply");
  addStreets(map, about.value);
  new ResizeObserver(() => container.isConnected && map.invalidateSize()).observe(container);
  return map;
}

export function Stage(props: StageProps) {
  const { subject, bounds, backdrop, picture, things = NOTHING, above, onTap, popup, children } = props;
  const [holder, [map, setMap]] = [useRef<HTMLDivElement>(null), useState<L.Map>()];
  useLayoutEffect(() => {
    if (!holder.current) return;
    only ??= { map: created(holder.current) };
    holder.current.prepend(only.map.getContainer());
    setMap(only.map);
  }, []);
  const ground = useGet<Backdrop>(backdrop ?? null, { fixed: true, keep: true }).value;
  useFrame(map, subject, bounds);
  useTaps(map, onTap);
  usePicture(map, picture);
  useLayers(map, ground, () => (ground ? layersOfBackdrop(ground) : []));
  useLayers(map, things, (on) => layersOf(on, things));
  useLayers(map, above, (on) => layersOf(on, above ?? NOTHING));
  useLabels(map, things, ground);
  usePopup(map, popup);
  return (
    <div id="stage" ref={holder}>
      <svg class="patterns" aria-hidden="true">
        <pattern id="hatch" width="16" height="16" patternUnits="userSpaceOnUse" patternTransform="rotate(45)">
          <rect width="1" height="16" fill="#1c2330" opacity="0.3" />
        </pattern>
      </svg>
      {children}
    </div>
  );
}

/** The address holds the zoom and the centre, so that a link and Back both restore them. */
function useFrame(map: L.Map | undefined, subject: string, bounds?: Bounds | null) {
  const [linked, corners] = [useRoute().params.map, bounds?.join()];
  useLayoutEffect(() => {
    if (!map || !only) return;
    const [zoom, latitude, longitude] = linked?.split(",").map(Number) ?? [];
    map.invalidateSize({ pan: false });
    if (zoom && Number.isFinite(latitude) && Number.isFinite(longitude)) {
      if (linked !== viewOf(map)) map.setView([latitude ?? 0, longitude ?? 0], zoom, { animate: false });
    } else if (corners && only.subject !== subject) {
      const padding: L.FitBoundsOptions = {
        paddingTopLeft: [0, 20],
        paddingBottomRight: [0, innerWidth > PHONE_PX ? 0 : 50],
      };
      map.fitBounds(box(corners.split(",").map(Number) as Bounds), { animate: false, ...padding });
    }
    if (corners) only.subject = subject;
    const keep = () => viewOf(map) !== route().params.map && remember({ map: viewOf(map) });
    map.on("moveend", keep);
    return () => void map.off("moveend", keep);
  }, [map, subject, corners, linked]);
}

function useTaps(map: L.Map | undefined, onTap?: (position: Position) => void) {
  useLayoutEffect(() => {
    if (!map || !onTap) return;
    const tap = (place: L.LatLng) => onTap([place.wrap().lat, place.wrap().lng]);
    const handlers: L.LeafletEventHandlerFnMap = {
      click: ({ latlng }) => tap(latlng),
      keydown: ({ originalEvent: key }) =>
        key.key === "Enter" && key.target === map.getContainer() && tap(map.getCenter()),
    };
    map.on(handlers);
    return () => void map.off(handlers);
  }, [map, onTap]);
}

/** The last picture stays until the next has loaded, so that a new version does not blink. */
function usePicture(map: L.Map | undefined, picture?: StageProps["picture"]) {
  const [shown, url, corners] = [useRef<L.ImageOverlay | null>(null), picture?.url, picture?.bounds.join()];
  useLayoutEffect(() => {
    const before = shown.current;
    const style = { pane: "shaking", className: "shaking" };
    const bounds = corners?.split(",").map(Number) as Bounds;
    shown.current = map && url ? L.imageOverlay(url, box(bounds), style).addTo(map) : null;
    shown.current?.on("load error", () => before?.remove());
    setTimeout(() => before?.remove(), shown.current ? LOADING_MS : 0);
  }, [map, url, corners]);
  useLayoutEffect(() => () => void shown.current?.remove(), []);
}

function useLayers(map: L.Map | undefined, subject: unknown, make: (map: L.Map) => L.Layer[]) {
  const latest = useRef(make);
  latest.current = make;
  useLayoutEffect(() => {
    const group = map && subject ? L.layerGroup(latest.current(map)).addTo(map) : null;
    return () => void group?.remove();
  }, [map, subject]);
}

function useLabels(map: L.Map | undefined, things: Things, ground?: Backdrop) {
  useLayoutEffect(() => {
    if (!map) return;
    const group = L.layerGroup().addTo(map);
    const write = () => {
      group.clearLayers();
      for (const label of labelsOf(map, things.marks ?? [], ground?.towns ?? [])) group.addLayer(label);
    };
    write();
    map.on("moveend resize", write);
    return () => void map.off("moveend resize", write).removeLayer(group);
  }, [map, things, ground]);
}

function usePopup(map: L.Map | undefined, popup: StageProps["popup"]) {
  const [[element], latest] = [useState(() => document.createElement("div")), useRef(popup)];
  const [latitude, longitude] = popup?.position ?? [];
  latest.current = popup;
  useLayoutEffect(() => render(popup?.content, element));
  useLayoutEffect(() => {
    if (!map || latitude === undefined || longitude === undefined) return;
    const clearOfControls: L.PopupOptions = { autoPanPaddingTopLeft: [10, 56], autoPanPaddingBottomRight: [56, 10] };
    const opened = L.popup({ minWidth: 240, closeOnClick: false, ...clearOfControls });
    const onClose = () => latest.current?.onClose();
    opened
      .setLatLng(nearCentre(map, [latitude, longitude]))
      .setContent(element)
      .openOn(map)
      .on("remove", onClose);
    opened.getElement()?.querySelector(".leaflet-popup-close-button")?.setAttribute("aria-label", t("close"));
    map.getContainer().scrollIntoView({ block: "nearest" });
    return () => void opened.off("remove", onClose).remove(); // by name, since Leaflet listens too
  }, [map, element, latitude, longitude]);
}

/** The region that the address names, or else the first. */
export const useRegion = (): Region | undefined => regionNamed(useRoute().params.region) ?? about.value.regions[0];

function extentOf(positions: Position[]): Bounds | null {
  if (!positions.length) return null;
  const [latitudes, longitudes] = [positions.map(([each]) => each), positions.map(([, each]) => each)];
  const [least, most] = [(all: number[]) => Math.min(...all) - 0.1, (all: number[]) => Math.max(...all) + 0.1];
  return [least(longitudes), least(latitudes), most(longitudes), most(latitudes)];
}

/** A region with no earthquake on it. With no region, it is framed around the marks. */
export function RegionStage({
  site,
  ...rest
}: Pick<StageProps, "things" | "above" | "onTap" | "children"> & { site?: boolean }) {
  const region = useRegion();
  const files = region && `regions/${encodeURIComponent(region.name)}`;
  const bounds = region?.bounds ?? extentOf(rest.things?.marks?.map((each) => each.position) ?? []);
  const pictured = site && region && (region.site || region.field);
  const picture = pictured ? { url: `${BASE}/${files}/amplification.png`, bounds: region.bounds } : undefined;
  const backdrop = files && `${files}/backdrop.json`;
  return <Stage subject={`region ${region?.name}`} bounds={bounds} backdrop={backdrop} picture={picture} {...rest} />;
}

export function Layers({ names, shown }: { names: [name: string, words: string][]; shown: string }) {
  return (
    <nav id="layers" aria-label={t("layers")}>
      {names.map(([name, words]) => (
        <a key={name} href={address({ layer: name })} aria-current={name === shown ? "page" : undefined}>
          {words}
        </a>
      ))}
    </nav>
  );
}
