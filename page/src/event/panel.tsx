// The tabs beside an earthquake's map.
import type { FunctionComponent } from "preact";
import { about } from "../about";
import { may, session } from "../api";
import { Link } from "../parts";
import { address, useRoute } from "../route";
import { t, type Word } from "../words";
import { Correct } from "./correct";
import { Damage } from "./damage";
import { Details } from "./details";
import { FeltReports } from "./felt";
import { Districts, Facilities } from "./places";
import { Stations } from "./stations";
import type { Shown } from "./view";

const OF_A_TAB = { station: null, find: null, offset: null };

export function Panel(shown: Shown) {
  const [{ event, view }, { params }] = [shown, useRoute()];
  const arePlaces = view.districts[0]?.basis === "place";
  const mayCount = session.value && event.region && !arePlaces;
  const hasDamage = view.answers && (view.districts.some((row) => row.dwellings_lost_basis) || mayCount);
  const every: [Word, FunctionComponent<Shown>, unknown][] = [
    ["districts", Districts, true],
    ["damage", Damage, hasDamage],
    ["facilities", Facilities, view.facilities.length],
    ["stations", Stations, true],
    ["reports", FeltReports, view.felt?.length || event.felt_jump || about.value.felt],
    ["details", Details, true],
    ["act", Correct, may("events")],
  ];
  const tabs = every.filter(([, , wanted]) => wanted);
  const [tab, Own] = tabs.find(([name]) => name === params.tab) ?? ["districts", Districts];
  return (
    <>
      {may("events") && event.felt_jump && tab !== "reports" && (
        <p>
          <a href={address({ ...OF_A_TAB, tab: "reports" })}>{t("seeWaiting")}</a>
        </p>
      )}
      {params.tab === "act" && !may("events") && (
        <p class="bad">
          <a href="#/operator">{t("needsEventsScope")}</a>
        </p>
      )}
      <nav class="tabs" aria-label={t("sections")}>
        {tabs.map(([name]) => (
          <Link key={name} href={address({ ...OF_A_TAB, tab: name })} current={name === tab}>
            {t(name === "districts" && arePlaces ? "places" : name)}
          </Link>
        ))}
      </nav>
      <Own {...shown} />
    </>
  );
}
