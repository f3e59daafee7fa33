// The programs that are told of each map.
import { about } from "../about";
import { Check, Choice, Field } from "../acts";
import type { Schema } from "../api";
import { joined, t } from "../words";
import { type Kind, Names, namesOf, Roster } from "./roster";

type Webhook = Schema<"Webhook">;
const SWITCHES = ["tsunami", "drills", "network"] as const;
const labels = {
  url: t("url"),
  regions: t("onlyRegions"),
  min_mmi: t("min_mmi"),
  min_pga_gal: t("leastPga"),
  stage: t("stage"),
  versions: t("howManyVersions"),
  tsunami: t("tsunamiAnyway"),
  drills: t("drills"),
  network: t("networkSilence"),
};
const stages = { any: t("any"), preliminary: t("preliminary"), final: t("final") };
const versions = { every: t("everyVersion"), first: t("firstVersion") };

function Fields({ entry }: { entry?: Webhook }) {
  const regions = about.value.regions.map((region) => region.name);
  return (
    <>
      <Field name="url" label={labels.url} type="url" value={entry?.url} required wide />
      <Field name="min_mmi" label={labels.min_mmi} type="number" min={0} max={12} value={entry?.min_mmi} />
      <Field name="min_pga_gal" label={labels.min_pga_gal} type="number" min={0} value={entry?.min_pga_gal} />
      <Choice name="stage" label={labels.stage} options={Object.entries(stages)} value={entry?.stage} />
      <Choice name="versions" label={labels.versions} options={Object.entries(versions)} value={entry?.versions} />
      <Names name="regions" label={labels.regions} value={entry?.regions} known={regions} />
      {SWITCHES.map((name) => (
        <Check key={name} name={name} label={labels[name]} checked={entry?.[name] ?? name === "network"} />
      ))}
    </>
  );
}

const numberOf = (text?: string): number | null => (text ? Number(text) : null);

const webhooks: Kind<Webhook> = {
  path: "webhooks",
  words: {
    title: t("webhooks"),
    add: t("add"),
    find: t("findWebhook"),
    empty: t("noWebhooksYet"),
    importHint: t("webhooksImportHint"),
  },
  labels,
  addressFields: ["url"],
  nameOf: (entry) => entry.url,
  summaryOf: (entry) =>
    joined(
      entry.min_mmi && t("fromDegree", entry.min_mmi),
      entry.min_pga_gal && `PGA ≥ ${entry.min_pga_gal} gal`,
      entry.stage !== "any" && stages[entry.stage],
      versions[entry.versions],
      entry.regions.join(", "),
    ),
  Fields,
  valuesOf: (values, data) => ({
    url: values.url?.trim(),
    regions: namesOf(data, "regions"),
    min_mmi: numberOf(values.min_mmi),
    min_pga_gal: numberOf(values.min_pga_gal),
    stage: values.stage as Webhook["stage"],
    versions: values.versions as Webhook["versions"],
    ...Object.fromEntries(SWITCHES.map((name) => [name, data.has(name)])),
  }),
  sureRemove: (entry) => t("sureRemoveWebhook", entry.url),
};

export default function Webhooks() {
  return <Roster kind={webhooks} />;
}
