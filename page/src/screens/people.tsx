// The people who are alerted.
import { Check, Choice, Field } from "../acts";
import type { Schema } from "../api";
import { useGet } from "../load";
import { Waiting } from "../parts";
import { joined, language, languages, ROMAN, roman, t } from "../words";
import { type Kind, Names, namesOf, Roster } from "./roster";

type Subscriber = Schema<"Subscriber">;
const PLACES = ["regions", "districts", "facilities"] as const;
const SWITCHES = ["drills", "network", "daily"] as const;
const MOST_NAMED = 4;
const USUAL_MMI = 4;
const labels = {
  address: t("personAddress"),
  channel: t("channel"),
  language: t("language"),
  min_mmi: t("min_mmi"),
  regions: t("onlyRegions"),
  districts: t("onlyDistricts"),
  facilities: t("theirFacilities"),
  drills: t("drills"),
  network: t("networkSilence"),
  daily: t("daily"),
};

const useChoices = () => useGet<Schema<"SubscriberChoices">>("subscribers/choices", { fixed: true });
const channelName = (channel: string): string => (channel === "email" ? t("byEmail") : channel);

function Fields({ entry }: { entry?: Subscriber }) {
  const choices = useChoices();
  const known = choices.value;
  if (!known) return <Waiting of={choices} />;
  const channels = [...new Set([...known.channels, ...(entry ? [entry.channel] : [])])];
  return (
    <>
      <Field name="address" label={labels.address} value={entry?.address} required wide />
      <Choice
        name="channel"
        label={labels.channel}
        options={channels.map((each) => [each, channelName(each)])}
        value={entry?.channel}
        required
      />
      <Choice
        name="language"
        label={labels.language}
        options={Object.entries(languages)}
        value={entry?.language ?? language}
      />
      <Choice
        name="min_mmi"
        label={labels.min_mmi}
        options={ROMAN.map((each, index) => [String(index + 1), each])}
        value={String(entry?.min_mmi ?? USUAL_MMI)}
      />
      {PLACES.filter((name) => known[name].length > (name === "regions" ? 1 : 0) || entry?.[name].length).map(
        (name) => (
          <Names key={name} name={name} label={labels[name]} value={entry?.[name]} known={known[name]} />
        ),
      )}
      {SWITCHES.map((name) => (
        <Check key={name} name={name} label={labels[name]} checked={entry?.[name]} />
      ))}
    </>
  );
}

function NoChannels() {
  return useChoices().value?.channels.length === 0 ? <p class="bad">{t("noChannels")}</p> : null;
}

function summaryOf(entry: Subscriber): string {
  const places = PLACES.flatMap((name) => entry[name]);
  const named =
    places.slice(0, MOST_NAMED).join(", ") + (places.length > MOST_NAMED ? ` (+${places.length - MOST_NAMED})` : "");
  return joined(channelName(entry.channel), languages[entry.language], t("fromDegree", roman(entry.min_mmi)), named);
}

const people: Kind<Subscriber> = {
  path: "subscribers",
  words: {
    title: t("alerts"),
    add: t("addPerson"),
    find: t("findPerson"),
    empty: t("noPeopleYet"),
    importHint: t("peopleImportHint"),
  },
  labels,
  addressFields: ["address", "channel"],
  nameOf: (entry) => entry.address,
  summaryOf,
  Fields,
  valuesOf: (values, data) => ({
    address: values.address?.trim(),
    channel: values.channel,
    language: values.language,
    min_mmi: Number(values.min_mmi),
    ...Object.fromEntries(PLACES.map((name) => [name, namesOf(data, name)])),
    ...Object.fromEntries(SWITCHES.map((name) => [name, data.has(name)])),
  }),
  note: <NoChannels />,
};

export default function People() {
  return <Roster kind={people} />;
}
