import * as L from "leaflet";
import type { About } from "./about";

/** The base map under the shaking, if the service has one. */
export function addStreets(map: L.Map, about: About): void {
  if (about.basemap) L.tileLayer(about.basemap).addTo(map);
}
