// One earthquake on the map.
import { useLayoutEffect, useRef } from "preact/hooks";
import { zoneOf } from "../about";
import type { Schema } from "../api";
import { useGet } from "../load";
import { Screen, Waiting } from "../parts";
import { address, replace, useRoute } from "../route";
import { message, t } from "../words";
import { headlineOf, Lead } from "./lead";
import { Panel } from "./panel";
import { ShakingMap } from "./shaking-map";
import type { Shown, View } from "./view";

export function Earthquake({ id, onWall }: { id: string; onWall?: boolean }) {
  const { params } = useRoute();
  const loaded = useGet<Schema<"EventDetail">>(`events/${encodeURIComponent(id)}`);
  const event = loaded.value;
  const versions = event?.versions.filter((each) => !each.pruned) ?? [];
  const wanted = versions.find((each) => each.version === Number(params.v)) ?? versions.at(-1);
  const seen = useGet<View>(wanted ? `events/${event?.id}/maps/${wanted.version}/view.json` : null, {
    fixed: true,
    keep: true,
  });
  // While the next version's view loads, the last one stays whole: its headline, its tables and its picture.
  const version = useLast(wanted, !seen.stale || !seen.value);
  const heir = event && (event.merged_into ?? (event.id === id ? null : event.id));
  useLayoutEffect(() => {
    if (heir && !onWall) replace(address({ v: null }, ["events", heir]));
  }, [heir, onWall]);
  if (!event || !version) {
    const problem = event?.problem ?? (loaded.error && !loaded.error.mayPass);
    const title = t(problem ? "failed" : event ? "makingMap" : "loading");
    return (
      <Screen title={title} lead={<h1>{title}</h1>}>
        {event?.problem ? <p>{message(event.problem)}</p> : loaded.error && <Waiting of={loaded} />}
      </Screen>
    );
  }
  const known = { event, version, files: `events/${event.id}/maps/${version.version}`, timeZone: zoneOf(event.region) };
  const view = seen.value;
  const shown: Shown | undefined = view && { ...known, view, leading: view.measures.find((n) => n !== "mmi") ?? "pga" };
  return (
    <Screen
      title={headlineOf(event, version, true)}
      lead={<Lead {...known} view={view} />}
      stage={<ShakingMap shown={shown} />}
    >
      {loaded.error && <Waiting of={loaded} />}
      {shown ? !onWall && <Panel {...shown} /> : <Waiting of={seen} />}
    </Screen>
  );
}

function useLast<T>(value: T, isReady: boolean): T {
  const last = useRef(value);
  if (isReady) last.current = value;
  return last.current;
}
