"""The measures of shaking, and the names that they carry in files."""

import re
from collections.abc import Iterable
from functools import lru_cache
from typing import Literal, NamedTuple

from remezon.domain import limits
from remezon.domain.errors import RemezonError
from remezon.domain.notices import notice

DEFAULT_PERIODS_S = (0.3, 1.0, 3.0)
SHORTEST_PERIOD_S, LONGEST_PERIOD_S = 0.01, 20.0


class Measure(NamedTuple):
    kind: Literal["pga", "pgv", "psa", "mmi"]
    period_s: float = 0.0

    @property
    def name(self) -> str:
        """As in file names: `pga`, `psa_0.3s`."""
        return f"psa_{self.period_s}s" if self.kind == "psa" else self.kind

    @property
    def unit(self) -> str:
        return {"pgv": "cm/s", "mmi": ""}.get(self.kind, "gal")

    @property
    def column(self) -> str:
        """As in tables: `pga_gal`, `pgv_cm_s`."""
        return self.column_for("")

    def column_for(self, role: str) -> str:
        """`pga_bedrock_gal` for the role `bedrock`."""
        return _column(self, role)

    @property
    def sigma_column(self) -> str:
        return "mmi_sigma" if self.kind == "mmi" else f"{self.name}_ln_sigma"

    def chance_column(self, level: float) -> str:
        """`pga_over_100_gal`."""
        return self.column_for(f"over_{level:g}")

    @property
    def label(self) -> str:
        return f"PSA {self.period_s} s" if self.kind == "psa" else self.kind.upper()


@lru_cache(maxsize=1024)
def _column(measure: Measure, role: str) -> str:
    return "_".join(part for part in (measure.name, role, measure.unit.replace("/", "_")) if part)


PGA, PGV, MMI = Measure("pga"), Measure("pgv"), Measure("mmi")


def psa(period_s: float) -> Measure:
    return Measure("psa", float(f"{period_s:.6g}"))


def measure_named(name: str) -> Measure | None:
    if match := re.fullmatch(r"psa_(\d+(?:\.\d+)?)s", name):
        return psa(float(match[1]))
    return {"pga": PGA, "pgv": PGV}.get(name)


def in_order(measures: Iterable[Measure]) -> list[Measure]:
    return sorted(set(measures), key=lambda measure: (measure.kind, measure.period_s))


def measures_with(extra_periods_s: Iterable[float] = ()) -> list[Measure]:
    """PGA, PGV and PSA at the default periods and at `extra_periods_s`."""
    periods = [*DEFAULT_PERIODS_S, *extra_periods_s]
    limits.require_within(len(periods), limits.PERIODS, "periods")
    for period in periods:
        if not SHORTEST_PERIOD_S <= period <= LONGEST_PERIOD_S:
            raise RemezonError(notice("bad_period", period=period, low=SHORTEST_PERIOD_S, high=LONGEST_PERIOD_S))
    return in_order([PGA, PGV, *map(psa, periods)])


def level_named(text: str, among: Iterable[Measure]) -> tuple[Measure, float]:
    """From `pga=100`."""
    match = re.fullmatch(r"\s*(\S+?)\s*=\s*(\d+(?:\.\d+)?)\s*", text.lower())
    measure = match and (MMI if match[1] == "mmi" else measure_named(match[1]))
    if not (match and measure and measure in among and float(match[2]) > 0):
        raise RemezonError(notice("bad_level", text=text[:40]))
    return measure, float(match[2])
