// Nothing of a station's past changes until the operator has seen which maps will be remade.
import { zoneOf } from "../about";
import { ask, declined, type Outcome } from "../acts";
import { type Schema, send } from "../api";
import { joined, localTime, t } from "../words";

type Remade = Schema<"RemadeMaps">;

/** `path` is of a move or of a correction, and `subject` says which in words. */
export async function afterPreview(path: string, body: object, subject: string, yes: string): Promise<Outcome> {
  const { maps, events } = await send<Remade>("POST", `${path}/preview`, body);
  const question = (
    <>
      <p class="subject">{subject}</p>
      <p>{t(maps.length ? "willRemake" : "remakesNoMap")}</p>
      {events.length > 0 && (
        <ul>
          {events.map(({ id, time, magnitude, region }) => (
            <li key={id}>
              <a href={`#/events/${id}`} target="_blank" rel="noopener">
                {joined(localTime(time, zoneOf(region)), magnitude && `M ${magnitude.toFixed(1)}`, region)}
              </a>
            </li>
          ))}
        </ul>
      )}
    </>
  );
  if (!(await ask(question, yes))) return declined();
  const done = await send<Remade>("POST", path, { ...body, maps });
  return { said: done.maps.length ? t("savedRemaking", done.maps.length) : t("savedRemakingNone") };
}
