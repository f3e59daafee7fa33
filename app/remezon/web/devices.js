// Enrolling a low-cost sensor: choose it, tap where it stands, and watch it come alive.
import { call } from "./api.js";
import { address, fill, h, link, route, table } from "./dom.js";
import { action, choice, field, form } from "./forms.js";
import * as map from "./map.js";
import { plainMap } from "./between.js";
import { t } from "./words.js";

const COLOURS = { live: "#2a9d5c", late: "#ffd95e", wrong_clock: "#2a9d5c", silent: "#a3162b" };
const path = (id) => `devices/${encodeURIComponent(id)}`;

export async function showDevices(about, turn, onNews) {
  const { items } = await call("devices?limit=5000");
  const { device, at } = route().params;
  const position = at?.split(",").map(Number);
  if (!onNews && turn.current("form")) fill("lead", h("h1", null, t("devices")), h("p", null, t("placeIt")), enrolling(items.find((each) => each.id === device), position));
  if (!turn.current("event")) return;
  const placed = items.filter((each) => each.latitude != null && each.state !== "revoked");
  const marks = placed.map((each) => ({ position: [each.latitude, each.longitude], name: each.id, colour: COLOURS[each.state] ?? "white", chosen: each.id === device, href: () => address({ device: each.id, at: null }) }));
  if (position?.every(Number.isFinite)) marks.push({ position, name: device ?? "", colour: "#17529a", chosen: true, href: () => address({}) });
  plainMap(about, t("devices"), turn, { stations: placed, marks, onTap: ({ lat, lng }) => (location.hash = address({ at: `${lat.toFixed(5)},${lng.toFixed(5)}` })) });
  map.legend(null);
  fill("panel", items.length ? table([t("device"), t("health"), ""], items.slice(0, 300).map((each) => [
    link(address({ device: each.id, at: null }), each.id),
    h(each.state === "new" ? "b" : "span", null, t(each.state === "wrong_clock" ? "live" : each.state)),
    each.state !== "revoked" ? action(t("revoke"), () => call(path(each.id), { method: "DELETE" }), t("sureRevoke")) : "",
  ])) : h("p", null, t("noDevices")));
}

function enrolling(known, position) {
  const [latitude, longitude] = position ?? [known?.latitude, known?.longitude];
  return form(t("enrol"), [
    field("device", { required: true, value: known?.id }),
    field("latitude", { type: "number", required: true, min: -90, max: 90, value: latitude }),
    field("longitude", { type: "number", required: true, min: -180, max: 180, value: longitude }),
    field("floor", { type: "number", step: 1, required: true, value: known?.floor ?? 0 }),
    choice("vertical", { [known?.vertical || "x"]: "", x: "x", y: "y", z: "z" }),
    h("label.check", null, h("input", { type: "checkbox", name: "home", checked: known?.home ?? true }), t("home")),
  ], async ({ device, latitude, longitude, floor, vertical, home }) => {
    const { token } = await call(path(device.trim()), { method: "PUT", body: { latitude: +latitude, longitude: +longitude, floor: +floor, vertical, home: Boolean(home) } });
    return token && h("span", null, t("deviceToken"), h("code", null, token));
  });
}
