// How sure a version is, what it assumed, and its files.
import { BASE } from "../api";
import { age, language, message, t } from "../words";
import type { Shown } from "./view";

export function Details({ event, version, view, files, leading }: Shown) {
  const inWords = `?lang=${language}`;
  const downloads: [file: string, words: string, wanted?: unknown][] = [
    [`report.pdf${inWords}`, t("pdf")],
    [`report.html${inWords}`, t("html")],
    ["districts.csv", `${t("districts")} (CSV)`],
    ["stations.csv", `${t("stations")} (CSV)`],
    ["facilities.csv", `${t("facilities")} (CSV)`, view.facilities.length],
    [`${leading}.tif`, "GeoTIFF"],
    [`${leading}.geojson`, "GeoJSON"],
    ["districts.geojson", `${t("districts")} (GeoJSON)`],
    ["map.gpkg", "GeoPackage"],
    ["map.kmz", "KMZ"],
    ["cap.xml", "CAP"],
    [`validation.png${inWords}`, t("diagnostics"), view.factor ?? false],
    ["grid.xml", "grid.xml", event.magnitude != null],
  ];
  const figures = [
    t("made", age(version.made)),
    view.factor && t("factor", view.factor.toFixed(1)),
    view.coverage != null && t("coverage", Math.round(100 * view.coverage)),
    t("estimated"),
  ];
  return (
    <>
      {event.description && <h2>{event.description}</h2>}
      <p>{figures.filter(Boolean).join(" ")}</p>
      <h2>{t("notices")}</h2>
      <ul>
        {view.notices.map((each) => (
          <li>{message(each)}</li>
        ))}
      </ul>
      <h2>{t("downloads")}</h2>
      <div class="row">
        {downloads.map(([file, words, wanted = true]) => !!wanted && <a href={`${BASE}/${files}/${file}`}>{words}</a>)}
      </div>
    </>
  );
}
