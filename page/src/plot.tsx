// A plot of some series against one axis.
import { useEffect, useRef } from "preact/hooks";
import { number } from "./words";

export const COLOURS = ["#17529a", "#c2570c", "#525b69"];

export interface Series {
  values: (number | null)[];
  name?: string;
  colour?: string;
  dash?: number[];
}
export interface Curves {
  xs: number[];
  series: Series[];
  xLabel?: string;
  log?: boolean;
  height?: number;
  range?: [number, number];
}

async function draw(element: HTMLElement, { xs, series, xLabel, log, height = 220, range }: Curves) {
  const { default: uPlot } = await import("uplot");
  const values = (_: unknown, ticks: (number | null)[]) => ticks.map((each) => (each == null ? "" : number(each)));
  const round = (_: unknown, ticks: number[]) =>
    ticks.map((each) => (/^[125]/.test(each.toExponential()) ? each : null));
  const axis = { values, grid: { stroke: "#e9ebef", width: 1 }, ticks: { show: false }, ...(log && { filter: round }) };
  const distr = log ? 3 : 1;
  const lines = series.map(({ name, colour, dash }, n) => ({
    label: name,
    stroke: colour ?? COLOURS[n % COLOURS.length],
    width: log ? 1.8 : 1,
    dash,
    points: { show: false },
  }));
  const plot = new uPlot(
    {
      width: element.clientWidth,
      height,
      cursor: { show: false },
      legend: { show: series.length > 1, live: false },
      scales: { x: { time: false, distr, range: [xs[0] ?? 0, xs.at(-1) ?? 1] }, y: { distr, range } },
      axes: [
        { ...axis, label: xLabel, labelSize: 16, size: 24 },
        { ...axis, size: 50 },
      ],
      series: [{}, ...lines],
    },
    [xs, ...series.map((each) => each.values)],
  );
  element.replaceChildren(plot.root);
  const resizing = new ResizeObserver(() => plot.setSize({ width: element.clientWidth, height }));
  resizing.observe(element);
  return () => {
    resizing.disconnect();
    plot.destroy();
  };
}

/** It is drawn again when `of` is another object. */
export function Plot({ name, of, ...curves }: Curves & { name: string; of: unknown }) {
  const [element, latest] = [useRef<HTMLDivElement>(null), useRef(curves)];
  latest.current = curves;
  useEffect(() => {
    const drawn = of && element.current ? draw(element.current, latest.current) : null;
    return () => void drawn?.then((erase) => erase());
  }, [of]);
  return <div class="plot" role="img" aria-label={name} ref={element} style={{ minHeight: curves.height ?? 220 }} />;
}
