// A station's ground: its dominant frequency, with the H/V curve that gives it.
import { useGet } from "./load";
import { COLOURS, Plot } from "./plot";
import { number, t, word } from "./words";

export interface Site {
  fd_hz: number | null;
  source: string;
  records: number;
  curve?: { frequency_hz: number[]; log10_hv: number[]; log10_sigma: number[]; log10_threshold: number } | null;
}
const PALE = "#a5bddd";

export function fdText(site?: Site | null): string {
  if (!site?.source) return t("noHv");
  return `${site.fd_hz ? `${number(site.fd_hz)} Hz` : t("noPeak")} (${word(site.source, site.records)})`;
}

export function SiteOf({ id, amplification }: { id: string; amplification?: number | null }) {
  const site = useGet<Site>(id.includes("/") ? null : `stations/${encodeURIComponent(id)}/hv`, { fixed: true }).value;
  const curve = site?.curve;
  const ratio = (side: number) =>
    curve?.log10_hv.map((each, n) => 10 ** (each + side * (curve.log10_sigma[n] ?? 0))) ?? [];
  const series = curve && [
    { name: "H/V", values: ratio(0) },
    { name: "+σ", values: ratio(1), colour: PALE },
    { name: "−σ", values: ratio(-1), colour: PALE },
    { name: t("threshold"), values: ratio(0).fill(10 ** curve.log10_threshold), colour: COLOURS[1], dash: [5, 4] },
  ];
  if (!site) return null;
  return (
    <>
      <h2>{t("site")}</h2>
      <p>
        {t("fd")}: {fdText(site)}. {amplification && `${t("amplification")}: ${number(amplification)}.`}
      </p>
      {series && <Plot name="H/V" of={curve} xs={curve.frequency_hz} series={series} xLabel={t("frequency")} log />}
    </>
  );
}
