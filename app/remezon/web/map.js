// The map, which stays while the views around it change.
import { fill, h, remember, route } from "./dom.js";
import { ROMAN, felt, levelOf, number, t } from "./words.js";

const INK = "#1c2330";
let map, scales, framed, picture, pictured, hasStreets, onTap, popup;
let backdrop = null;
let marked = [];
const groups = {};

const box = ([west, south, east, north]) => L.latLngBounds([south, west], [north, east < west ? east + 360 : east]);
const nearCentre = ([latitude, longitude]) => [latitude, longitude + 360 * Math.round((map.getCenter().lng - longitude) / 360)];
export const colourOf = (kind, value) => scales[kind].colours[scales[kind].levels.filter((level) => value >= level).length];

export function chip(intensity) {
  const background = colourOf("mmi", intensity);
  return h("span.chip", { style: { background, color: levelOf(intensity) >= 7 ? "white" : "black" } }, ROMAN[levelOf(intensity)]);
}

export function start(about) {
  scales = { ...about.scales, fd: { levels: [1, 2, 2.5, 3.33, 5], colours: ["#440154", "#414487", "#2a788e", "#22a884", "#7ad151", "#fde725"] } };
  map = L.map("map", { zoomControl: false, zoomSnap: 0.25, minZoom: 2, maxZoom: 16, center: [0, 0], zoom: 2, fadeAnimation: false });
  map.attributionControl.setPrefix(false).addAttribution("GSHHG · GeoNames");
  L.control.zoom({ position: "topright", zoomInTitle: t("zoomIn"), zoomOutTitle: t("zoomOut") }).addTo(map);
  L.control.scale({ position: "bottomright", imperial: false }).addTo(map);
  Object.entries({ land: 150, shaking: 300, lines: 350, towns: 390 }).forEach(([name, z]) => (map.createPane(name).style.zIndex = z));
  if ((hasStreets = Boolean(about.basemap))) L.tileLayer(about.basemap).addTo(map);
  for (const name of ["backdrop", "towns", "marks"]) groups[name] = L.layerGroup().addTo(map);
  map.getContainer().setAttribute("role", "application");
  map.getContainer().setAttribute("aria-label", t("mapLabel"));
  map.on("click", ({ latlng }) => onTap?.(latlng));
  map.on("keydown", ({ originalEvent: key }) => key.key === "Enter" && key.target === map.getContainer() && onTap?.(map.getCenter()));
  map.on("moveend", () => {
    nameTowns();
    const { lat, lng } = map.getCenter();
    if (framed) remember({ map: [map.getZoom(), lat.toFixed(4), lng.toFixed(4)].join() });
  });
  new ResizeObserver(() => map.invalidateSize({ pan: false })).observe(map.getContainer());
}

// Moves the map only when its subject changes, so that a new version never loses the view.
export function frame(subject, bounds) {
  if (framed === subject) return;
  const linked = !framed && route().params.map?.split(",").map(Number);
  framed = subject;
  map.invalidateSize({ pan: false });
  if (linked?.length === 3 && linked.every(Number.isFinite)) map.setView(linked.slice(1), linked[0], { animate: false });
  else if (bounds) map.fitBounds(box(bounds), { animate: false, paddingTopLeft: [0, 20], paddingBottomRight: [0, innerWidth > 800 ? 0 : 50] });
}

export function draw(layers) {
  onTap = layers.onTap;
  marked = (layers.stations ?? []).map(({ position }) => position);
  drawBackdrop(layers.backdrop);
  nameTowns();
  drawPicture(layers.picture, layers.bounds);
  groups.marks.clearLayers();
  for (const ring of layers.rupture ?? []) L.polygon(ring.map(nearCentre), { color: INK, weight: 1.5, dashArray: "5 4", fill: false, interactive: false }).addTo(groups.marks);
  for (const { position, colour, name, href, faint, chosen } of layers.stations ?? []) {
    const style = { radius: chosen ? 10 : 6, color: faint ? "#6d7480" : INK, weight: chosen ? 3.5 : 1.8, fillColor: colour, fillOpacity: 1, dashArray: faint ? "2 3" : null, bubblingMouseEvents: false };
    const mark = L.circleMarker(nearCentre(position), style).on("click", () => (location.hash = href())).addTo(groups.marks);
    mark.on("mouseover", () => mark.bindTooltip(h("span", null, name)).openTooltip());
  }
  if (layers.epicentre) {
    const icon = L.divIcon({ className: "star", html: h("span", { role: "img", "aria-label": t("epicentre") }, "★"), iconSize: [30, 30] });
    L.marker(nearCentre(layers.epicentre), { icon, interactive: false, keyboard: false }).addTo(groups.marks);
  }
}

function drawPicture(url, bounds) {
  if (pictured === url) return;
  pictured = url;
  const before = picture;
  picture = url && L.imageOverlay(url, box(bounds), { pane: "shaking", className: "shaking", opacity: hasStreets ? 0.7 : 1 }).addTo(map);
  if (picture) picture.on("load error", () => before?.remove());
  else before?.remove();
  if (before) setTimeout(() => before.remove(), 5000);
}

function drawBackdrop(next) {
  if (backdrop === next) return;
  backdrop = next;
  groups.backdrop.clearLayers();
  const add = (rings, pane, style) => L.polygon(rings, { pane, interactive: false, ...style }).addTo(groups.backdrop);
  if (next) {
    add(next.land, "land", { stroke: false, fillColor: "#eceae4", fillOpacity: 1 });
    const hatched = add(next.extrapolated, "lines", { stroke: false, fillColor: "url(#hatch)", fillOpacity: 1 });
    if (!document.getElementById("hatch")) hatched.getElement().ownerSVGElement.prepend(hatch());
    for (const [, rings] of next.districts) add(rings, "lines", { color: INK, weight: 0.6, opacity: 0.55, fill: false });
    add(next.land, "lines", { color: "#47647a", weight: 1, fill: false });
  }
}

function hatch() {
  const svg = (name, attributes) => {
    const element = document.createElementNS("http://www.w3.org/2000/svg", name);
    Object.entries(attributes).forEach(([key, value]) => element.setAttribute(key, value));
    return element;
  };
  const pattern = svg("pattern", { id: "hatch", width: 9, height: 9, patternUnits: "userSpaceOnUse", patternTransform: "rotate(45)" });
  pattern.append(svg("rect", { width: 9, height: 9, fill: "white", opacity: 0.12 }), svg("rect", { width: 1, height: 9, fill: INK, opacity: 0.4 }));
  return pattern;
}

function nameTowns() {
  groups.towns.clearLayers();
  const taken = [];
  const marks = marked.map((position) => map.latLngToContainerPoint(nearCentre(position)));
  for (const [name, latitude, longitude] of backdrop?.towns ?? []) {
    const { x, y } = map.latLngToContainerPoint([latitude, longitude]);
    if (!map.getBounds().contains([latitude, longitude]) || taken.some((other) => Math.abs(other.y - y) < 30 && Math.abs(other.x - x) < 4 * (name.length + other.length) + 20)) continue;
    const clear = (down) => !marks.some((mark) => Math.abs(mark.y - y - down) < 12 && Math.abs(mark.x - x) < 3.8 * name.length + 5);
    const down = [0, -8, 8, -16, 16].find(clear) ?? (taken.length ? null : 0); // a name that stations would hide is left out
    if (down == null) continue;
    taken.push({ x, y: y + down, length: name.length });
    const icon = L.divIcon({ className: "town", html: h("span", { "aria-hidden": "true" }, name), iconSize: [0, 0], iconAnchor: [0, -down] });
    L.marker([latitude, longitude], { icon, pane: "towns", interactive: false, keyboard: false }).addTo(groups.towns);
  }
}

export function show(position, content, onClose) {
  const moved = !popup?.isOpen() || !position || !popup.getLatLng().equals(nearCentre(position));
  popup?.off("remove");
  if (moved) popup?.remove();
  if (!position) return;
  if (moved) popup = L.popup({ minWidth: 240, closeOnClick: false, autoPanPaddingTopLeft: [10, 56] }).setLatLng(nearCentre(position)).setContent(content).openOn(map);
  else popup.setContent(content);
  popup.on("remove", onClose);
  if (moved) map.getContainer().scrollIntoView({ block: "nearest" });
}

// Worden et al. (2012), so that a level of PGA or PGV has a word too.
const INTENSITY = {
  pga: (x) => (x <= 1.57 ? 1.78 + 1.55 * x : -1.6 + 3.7 * x),
  pgv: (x) => (x <= 0.53 ? 3.78 + 1.47 * x : 2.89 + 3.16 * x),
};

function classNames(kind, index) {
  const { levels } = scales[kind];
  if (kind === "mmi") {
    const effect = t("effects").split(",")[index];
    return [[h("b", null, ROMAN[index]), ` ${felt(index + 1)}`, effect && h("small", null, ` · ${effect}`)], `${ROMAN[index]}\n${index % 2 ? felt(index + 1) : ""}`];
  }
  const [low, high] = [levels[index - 1], levels[index]];
  const range = low == null ? `< ${number(high)}` : high == null ? `> ${number(low)}` : `${number(low)} – ${number(high)}`;
  const word = INTENSITY[kind] ? felt(INTENSITY[kind](Math.log10(low ?? high / 2) + 0.08)) : kind === "uncertainty" ? (low == null ? t("sure") : high == null ? t("unsure") : "") : "";
  return [[range, word && h("small", null, ` · ${word}`)], levels.length > 10 && index % 2 === 0 ? "" : low == null ? range : number(low)];
}

export const key = (swatch, text) => h("p", null, swatch, text);

export function legend(kind, ...keys) {
  const classes = (scales[kind]?.colours ?? []).map((background, index) => {
    const [full, brief] = classNames(kind, index);
    return h("li", null, h("i", { style: { background } }), h("span.full", null, full), h("span.brief", null, brief));
  });
  fill("legend", kind && [h("b", null, t(`legend_${kind}`)), classes.length > 0 && h("ol", null, classes), keys]);
}
