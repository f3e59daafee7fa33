const KM_IN_DEGREE = 111.2;

interface Place {
  latitude: number;
  longitude: number;
}

/** On a flat map, which is enough to tell a mistyped place. */
export function kmBetween(one: Place, other: Place): number {
  const east = (((other.longitude - one.longitude + 540) % 360) - 180) * Math.cos((one.latitude * Math.PI) / 180);
  return KM_IN_DEGREE * Math.hypot(other.latitude - one.latitude, east);
}
