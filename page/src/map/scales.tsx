// Colours, and the legend that explains them.
import { about } from "../about";
import type { Content } from "../parts";
import { felt, levelOf, number, ROMAN, roman, t, word } from "../words";

const OF_FD = {
  levels: [1, 2, 2.5, 3.33, 5],
  colours: ["#440154", "#414487", "#2a788e", "#22a884", "#7ad151", "#fde725"],
};
const DARK_FROM = 7;
const scaleOf = (kind: string) => (kind === "fd" ? OF_FD : (about.value.scales[kind] ?? { levels: [], colours: [] }));

export function colourOf(kind: string, value: number): string {
  const { levels, colours } = scaleOf(kind);
  return colours[levels.filter((level) => value >= level).length] ?? "white";
}

export function Chip({ intensity }: { intensity?: number | null }) {
  if (!intensity) return null;
  const style = { background: colourOf("mmi", intensity), color: levelOf(intensity) >= DARK_FROM ? "white" : "black" };
  return (
    <span class="chip" style={style}>
      {roman(intensity)}
    </span>
  );
}

function namesOf(kind: string, index: number): { full: string; note?: string; brief: string } {
  if (kind === "mmi") {
    const brief = ROMAN[index] ?? "";
    return { full: `${brief} ${felt(index + 1)}`, note: t("effects").split(",")[index], brief };
  }
  const { levels } = scaleOf(kind);
  const [low, high] = [levels[index - 1], levels[index]];
  const bounded = high == null ? `> ${number(low)}` : `${number(low)} – ${number(high)}`;
  const full = low == null ? `< ${number(high)}` : bounded;
  const end = low == null ? t("sure") : high == null ? t("unsure") : "";
  const crowded = levels.length > 10 && index % 2 === 0;
  return { full, note: kind === "uncertainty" ? end : "", brief: crowded ? "" : low == null ? full : number(low) };
}

function shadesOf(degree: number): string {
  const { levels, colours } = scaleOf("mmi_shades");
  const own = colours.filter((_, n) => levelOf(levels[n - 1] ?? 1) === degree);
  const stops = own.map((colour, n) => `${colour} ${(100 * n) / own.length}% ${(100 * (n + 1)) / own.length}%`);
  return `linear-gradient(to right, ${stops})`;
}

export function Legend({ kind, children }: { kind: string; children?: Content }) {
  const { colours } = scaleOf(kind);
  return (
    <div id="legend">
      <b>{word(`legend_${kind}`)}</b>
      {colours.length > 0 && (
        <ol>
          {colours.map((colour, index) => {
            const { full, note, brief } = namesOf(kind, index);
            return (
              <li>
                <i style={{ background: kind === "mmi" ? shadesOf(index) : colour }} />
                <span class="full">
                  {full}
                  {note && <small> · {note}</small>}
                </span>
                <span class="brief">{brief}</span>
              </li>
            );
          })}
        </ol>
      )}
      {children}
    </div>
  );
}

/** `full` ones are left out on a phone. */
export function Key({ sign, colour, full, text }: { sign: string; colour?: string; full?: boolean; text: string }) {
  return (
    <p class={full ? "full" : ""}>
      <i class={sign} style={{ background: colour }} />
      {text}
    </p>
  );
}
