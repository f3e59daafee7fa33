import * as L from "leaflet";
import type { About } from "./about";
import "./streets.css";

/** The base map under the shaking, if the service has one. What reads PMTiles is fetched only for such a file. */
export function addStreets(map: L.Map, about: About): void {
  if (!about.basemap) return;
  if (!about.basemap.endsWith(".pmtiles")) return void L.tileLayer(about.basemap).addTo(map);
  let removed = false;
  map.once("unload", () => {
    removed = true;
  });
  import("./street-archive")
    .then(({ layerOf }) => layerOf(about.basemap))
    .then((layer) => removed || layer.addTo(map))
    .catch((error) => console.error("The street map cannot be drawn.", error));
}
