// Choosing regions, and making one.
import { Check, Field, Form, type Values } from "../acts";
import { t } from "../words";
import { applied, type Configuration, Setting, save } from "./settings";

const EDGES = [
  ["startWest", 180],
  ["startSouth", 90],
  ["startEast", 180],
  ["startNorth", 90],
] as const;

export function Regions({ known: { regions, region_choices: choices } }: { known: Configuration }) {
  const choose = (_: Values, data: FormData) => save({ regions: data.getAll("regions").map(String) });
  const add = ({ name = "", zone = "", ...edges }: Values) => {
    const bounds = EDGES.map(([edge]) => Number(edges[edge]));
    return applied("POST", "setup/regions", { name: name.trim(), time_zone: zone.trim(), bounds });
  };
  return (
    <Setting of={regions} label={t("startInUse")}>
      <Form submit={t("startUseRegions")} work={choose}>
        {choices.map((name) => {
          const used = regions.values.includes(name);
          return <Check key={`${name} ${used}`} name="regions" value={name} label={name} checked={used} />;
        })}
      </Form>
      <h3>{t("startNewRegion")}</h3>
      <p class="muted">{t("startNewRegionHint")}</p>
      <Form submit={t("startAddRegion")} work={add} resets>
        <Field name="name" label={t("startRegionName")} maxLength={60} required />
        <Field name="zone" label={t("startZone")} list="zones" placeholder="America/Guayaquil" required />
        {EDGES.map(([edge, most]) => (
          <Field key={edge} name={edge} label={t(edge)} type="number" min={-most} max={most} required />
        ))}
      </Form>
      <datalist id="zones">
        {Intl.supportedValuesOf("timeZone").map((zone) => (
          <option key={zone} value={zone} />
        ))}
      </datalist>
    </Setting>
  );
}
