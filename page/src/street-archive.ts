// A PMTiles file as a layer in greys, which leave colour to the shaking.
import * as L from "leaflet";
import { type Header, PMTiles, TileType } from "pmtiles";
import { GeomType, LineSymbolizer, leafletLayer, type PaintRule, PolygonSymbolizer } from "protomaps-leaflet";
import { language } from "./words";

const CREDIT = '© <a href="https://www.openstreetmap.org/copyright">OpenStreetMap</a>';
const TILE_PX = 256;

const roads = (kinds: string[], minzoom: number, color: string, width: number): PaintRule => ({
  dataLayer: "roads",
  minzoom,
  filter: (_, { props }) => kinds.includes(String(props.kind)),
  symbolizer: new LineSymbolizer({ color, width: (zoom) => width * (zoom < 14 ? 1 : 2) }),
});

/** Dark lines show through the shaking. Areas stay pale, since a dark one would read as a higher intensity. */
const PAINT: PaintRule[] = [
  { dataLayer: "earth", symbolizer: new PolygonSymbolizer({ fill: "#f6f6f6" }) },
  {
    dataLayer: "water",
    filter: (_, { geomType }) => geomType === GeomType.Polygon,
    symbolizer: new PolygonSymbolizer({ fill: "#e4e4e4" }),
  },
  { dataLayer: "buildings", minzoom: 15, symbolizer: new PolygonSymbolizer({ fill: "#e4e4e4" }) },
  roads(["other", "path"], 15, "#a0a0a0", 0.4),
  roads(["minor_road"], 12, "#909090", 0.6),
  roads(["major_road"], 0, "#707070", 1),
  roads(["highway"], 0, "#585858", 1.5),
];

export async function layerOf(address: string): Promise<L.Layer> {
  const archive = new PMTiles(address);
  const header = await archive.getHeader();
  return header.tileType === TileType.Mvt ? drawn(archive, header) : pictured(archive, header);
}

function drawn(url: PMTiles, { maxZoom }: Header): L.Layer {
  const layer = leafletLayer({ url, flavor: "grayscale", lang: language, maxDataZoom: maxZoom, attribution: CREDIT });
  layer.paintRules = PAINT; // of the flavour, only the names are kept
  layer.backgroundColor = undefined; // so the coast still shows where the file has no tiles
  return layer as unknown as L.Layer;
}

/** On canvases, since the page's policy allows no picture from a blob's address. */
function pictured(archive: PMTiles, { minZoom, maxZoom }: Header): L.Layer {
  const paint = async (canvas: HTMLCanvasElement, { z, x, y }: L.Coords) => {
    const [tile, pen] = [await archive.getZxy(z, x, y), canvas.getContext("2d")];
    if (!tile || !pen) return;
    pen.drawImage(await createImageBitmap(new Blob([tile.data])), 0, 0, TILE_PX, TILE_PX);
  };
  class Pictures extends L.GridLayer {
    override createTile(place: L.Coords, done: L.DoneCallback): HTMLElement {
      const canvas = Object.assign(document.createElement("canvas"), { width: TILE_PX, height: TILE_PX });
      canvas.style.filter = "grayscale(1)";
      paint(canvas, place).then(() => done(undefined, canvas), done);
      return canvas;
    }
  }
  return new Pictures({ minZoom, maxNativeZoom: maxZoom, attribution: CREDIT });
}
