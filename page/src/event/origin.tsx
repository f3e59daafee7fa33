// The fields of an origin.
import { Field, type Values } from "../acts";
import { t } from "../words";

const LIMITS = { latitude: [-90, 90], longitude: [-180, 180], depth_km: [0, 800], magnitude: [0, 10] } as const;
const NAMES = ["latitude", "longitude", "depth_km", "magnitude"] as const;
export type Origin = Record<(typeof NAMES)[number], number>;

export const originOf = (values: Values): Origin =>
  Object.fromEntries(NAMES.map((name) => [name, Number(values[name])])) as Origin;

export const originInWords = ({ magnitude, latitude, longitude, depth_km }: Origin): string =>
  t("originIs", magnitude, latitude, longitude, depth_km);

export function OriginFields({ origin }: { origin: { [name in keyof Origin]?: number | null } }) {
  return (
    <>
      {NAMES.map((name) => {
        const [min, max] = LIMITS[name];
        return (
          <Field
            key={name}
            name={name}
            label={t(name)}
            type="number"
            min={min}
            max={max}
            value={origin[name]}
            required
          />
        );
      })}
    </>
  );
}
