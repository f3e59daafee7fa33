"""Work that repeats, and outlives the faults of what it depends on."""

import time
from collections.abc import Callable

import sqlalchemy as sa

from remezon.store.service import log

OUTAGES = (OSError, sa.exc.OperationalError, sa.exc.InterfaceError, sa.exc.TimeoutError)  # no fault of the work itself


def is_outage(error: Exception) -> bool:
    return isinstance(error, OUTAGES) or isinstance(error.__cause__, OUTAGES)


def report_fault(what: str, error: Exception) -> None:
    outage = is_outage(error)
    log.log(30 if outage else 40, f"{what} failed", extra={"fields": {"cause": repr(error)[:300]}}, exc_info=not outage)


def repeat(what: str, step: Callable[[], object], interval_s: float) -> None:
    while True:
        try:
            step()
        except Exception as error:
            report_fault(what, error)
            time.sleep(1)
        time.sleep(interval_s)
