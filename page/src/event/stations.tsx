// What each station recorded, and one station's record.
import { may, type Page, query, type Schema } from "../api";
import { Found } from "../found";
import { useGet } from "../load";
import { type Row, Table, Waiting } from "../parts";
import { COLOURS, Plot } from "../plot";
import { address, useRoute } from "../route";
import { SiteOf } from "../site";
import { label, localTime, message, number, t, unit } from "../words";
import { ActButton, switching } from "./acting";
import type { Shown, Station } from "./view";

interface Waveform {
  channels: { channel: string; step_s: number; gal: number[] }[];
}
interface Spectrum {
  periods_s: number[];
  channels: { channel: string; psa_gal: number[] }[];
}
const Z_90 = 1.645;

export function Stations(shown: Shown) {
  const [{ view, leading }, { params }] = [shown, useRoute()];
  const chosen = view.stations.find((station) => station.id === params.station);
  if (chosen) return <OneStation key={chosen.id} station={chosen} on={shown} />;
  const size = (station: Station) => (station.status === "rejected" ? -1 : (station.recorded[leading] ?? 0));
  const rowOf = ({ id, status, reasons: [reason], recorded, predicted }: Station): Row => {
    const named = (
      <>
        <a href={address({ station: id })}>{id}</a>
        {status !== "used" && <small class="bad">{`${t(status)}: ${reason ? message(reason) : ""}`}</small>}
      </>
    );
    return { key: id, cells: [named, number(recorded[leading]), number(predicted[leading]?.[0])] };
  };
  if (!view.stations.length) return <p>{t("noStationYet")}</p>;
  return (
    <Found
      items={view.stations.toSorted((one, other) => size(other) - size(one))}
      textOf={(station) => `${station.id} ${t(station.status)}`}
      rowOf={rowOf}
      headings={[t("station"), `${t("recorded")} ${label(leading)}, ${unit(leading)}`, t("fromOthers")]}
      label={t("findStation")}
    />
  );
}

function OneStation({ station, on }: { station: Station; on: Shown }) {
  const [{ event, view, timeZone }, { id }] = [on, station];
  const detections = useGet<Page<Schema<"Shaking">>>(`events/${event.id}/shakings${query({ station: id })}`).value
    ?.items;
  const exclude = !event.excluded.includes(id);
  const rows = view.measures.flatMap((measure): Row[] => {
    if (measure === "mmi" || !(measure in station.recorded)) return [];
    const [value, sigma = 0] = station.predicted[measure] ?? [];
    const range = value && `${number(value / Math.exp(Z_90 * sigma))} – ${number(value * Math.exp(Z_90 * sigma))}`;
    const cells = [`${label(measure)}, ${unit(measure)}`, number(station.recorded[measure]), number(value), range];
    return [{ key: measure, cells }];
  });
  const act = { ...switching(`exclusions/${encodeURIComponent(id)}`, exclude), remakes: true };
  return (
    <>
      <p class="row">
        <a href={address({ station: null })}>{t("back")}</a>
        <a href={`#/network${query({ station: id })}`}>{t("itsUpkeep")}</a>
      </p>
      <h2>{`${id}: ${t(station.status)}`}</h2>
      {station.reasons.map((reason) => (
        <p class={station.status === "used" ? "" : "bad"}>{message(reason)}</p>
      ))}
      {may("events") && (
        <ActButton
          on={on}
          text={t(exclude ? "exclude" : "restore")}
          said={t(exclude ? "didExclude" : "didRestore", id)}
          {...act}
        />
      )}
      {rows.length > 0 && <Table headings={[t("measure"), t("recorded"), t("fromOthers"), t("range")]} rows={rows} />}
      {!!detections?.length && <h2>{t("whyHere")}</h2>}
      {detections?.map(({ peak_time, pga_gal, why }) => (
        <p>
          {peak_time && <b>{`${localTime(peak_time, timeZone, true)}, ${number(pga_gal)} gal. `}</b>}
          {message(why)}
        </p>
      ))}
      {station.has_record && <Record path={`events/${event.id}/stations/${encodeURIComponent(id)}`} />}
      <SiteOf id={id} />
    </>
  );
}

function Record({ path }: { path: string }) {
  const [waveform, spectrum] = [
    useGet<Waveform>(`${path}/waveform?points=1200`),
    useGet<Spectrum>(`${path}/spectrum`).value,
  ];
  const channels = waveform.value?.channels ?? [];
  const most = Math.max(...channels.flatMap((channel) => channel.gal.map(Math.abs)));
  const series = spectrum?.channels.map(({ channel, psa_gal }) => ({
    name: channel,
    values: psa_gal.map((each) => each || null),
  }));
  return (
    <>
      <h2>{t("waveform")}</h2>
      <Waiting of={waveform} />
      {channels.map(({ channel, gal, step_s }, n) => (
        <div key={channel}>
          <small>{channel}</small>
          <Plot
            name={`${t("waveform")}, ${channel}`}
            of={gal}
            xs={gal.map((_, index) => index * step_s)}
            series={[{ values: gal, colour: COLOURS[n % COLOURS.length] }]}
            range={[-most, most]}
            {...(n + 1 < channels.length ? { height: 110 } : { height: 126, xLabel: t("seconds") })}
          />
        </div>
      ))}
      {spectrum && <h2>{t("spectrum")}</h2>}
      {spectrum && series && (
        <Plot name={t("spectrum")} of={spectrum} xs={spectrum.periods_s} series={series} xLabel={t("period")} log />
      )}
    </>
  );
}
