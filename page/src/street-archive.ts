// A PMTiles file as a layer in greys, which leave colour to the shaking.
import * as L from "leaflet";
import { type Header, PMTiles, TileType } from "pmtiles";
import { leafletLayer } from "protomaps-leaflet";
import { language } from "./words";

const CREDIT = '© <a href="https://www.openstreetmap.org/copyright">OpenStreetMap</a>';
const TILE_PX = 256;

export async function layerOf(address: string): Promise<L.Layer> {
  const archive = new PMTiles(address);
  const header = await archive.getHeader();
  return header.tileType === TileType.Mvt ? drawn(archive, header) : pictured(archive, header);
}

function drawn(url: PMTiles, { maxZoom }: Header): L.Layer {
  const layer = leafletLayer({ url, flavor: "grayscale", lang: language, maxDataZoom: maxZoom, attribution: CREDIT });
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
