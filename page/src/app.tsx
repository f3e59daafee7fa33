// Chooses the screen, and holds what is around every one.
import type { FunctionComponent } from "preact";
import { useEffect, useLayoutEffect } from "preact/hooks";
import { type About, about } from "./about";
import { LastOutcome, Question } from "./acts";
import { get, Refusal, type Schema, session } from "./api";
import { Earthquake } from "./event/earthquake";
import { Alerts, Bar, Strip } from "./frame";
import { type Loaded, useGet, useLoad } from "./load";
import { listen, lostAt, setConnected } from "./news";
import { Screen, Waiting } from "./parts";
import { address, replace, useRoute } from "./route";
import { Empty } from "./screens/empty";
import { Leaving, SignIn } from "./screens/sign-in";
import { Wall } from "./screens/wall";
import { useStore } from "./store";
import { t } from "./words";

export type Foremost = Schema<"Foremost">;
const ABOUT_EVERY_MS = 10000;
const LATER: Record<string, () => Promise<{ default: FunctionComponent }>> = {
  events: () => import("./screens/events"),
  network: () => import("./screens/network"),
  devices: () => import("./screens/devices"),
  operator: () => import("./screens/operator"),
  people: () => import("./screens/people"),
  webhooks: () => import("./screens/webhooks"),
  start: () => import("./screens/start"),
};

export function App() {
  const [{ path }, holder, lost] = [useRoute(), useStore(session), useStore(lostAt)];
  const leaving = path[0] === "unsubscribe";
  const door = useLoad(leaving ? null : `door ${holder?.name}`, () => get<{ must_sign_in: boolean }>("session"), {
    fixed: true,
  });
  const open = door.value?.must_sign_in === false;
  const known = useGet<About>(open ? "about" : null, { everyMs: ABOUT_EVERY_MS });
  const front = useGet<Foremost>(open ? "events/foremost" : null, { everyMs: ABOUT_EVERY_MS });
  const onWall = path[0] === "wall";
  if (known.value) {
    if (onWall && about.value && about.value.version !== known.value.version) location.reload();
    about.value = known.value;
  }
  useEffect(() => (open ? listen() : undefined), [open]);
  useEffect(() => {
    if (door.error || door.value) setConnected(!door.error);
  }, [door.error, door.value]);
  useLayoutEffect(() => {
    document.body.classList.toggle("wall", onWall);
    document.body.classList.toggle("offline", Boolean(lost));
  }, [onWall, lost]);
  const ready = open && known.value;
  return (
    <>
      <header>
        <Bar />
        <Alerts front={ready ? front.value : undefined} />
      </header>
      <main key={holder?.name}>
        {leaving && <Leaving secret={path[1] ?? ""} />}
        {door.value?.must_sign_in && (path[0] === "start" ? <Later name="start" /> : <SignIn />)}
        {ready && <Chosen front={front} />}
      </main>
      <footer>
        <LastOutcome />
      </footer>
      <Question />
    </>
  );
}

function Chosen({ front }: { front: Loaded<Foremost> }) {
  const { path, follows } = useRoute();
  const [name = "", id] = path;
  const foremost = front.value?.event?.id;
  useLayoutEffect(() => {
    if (!follows || !front.value || foremost === id) return;
    const fresh = id ? { map: null, at: null, name: null, find: null } : {};
    replace(address(fresh, foremost ? ["events", foremost] : []), true);
  }, [follows, front.value, foremost, id]);
  if (name === "wall") return <Wall front={front} />;
  if (name === "events" && id) {
    return (
      <>
        <Earthquake key={id} id={id} />
        {follows && front.value && <Strip events={front.value.others} total={front.value.total} />}
      </>
    );
  }
  if (Object.hasOwn(LATER, name)) return <Later key={name} name={name} />;
  if (name) return <Screen title={t("failed")} lead={<h1>{t("noSuchPage")}</h1>} />;
  return front.value && !foremost ? <Empty /> : <Screen title={t("latest")} lead={<Waiting of={front} />} />;
}

/** A screen that is not part of the first view is fetched when it is wanted. */
function Later({ name }: { name: string }) {
  const fetched = () => LATER[name]?.().catch(() => Promise.reject(new Refusal(t("reloadPage"), 404)));
  const screen = useLoad(name, async () => fetched(), { fixed: true });
  const Own = screen.value?.default;
  return Own ? <Own /> : <Screen title={t("loading")} lead={<Waiting of={screen} />} />;
}
