"""The estimators by name."""

from remezon.domain.errors import RemezonError
from remezon.domain.notices import notice
from remezon.mapping.estimator import Estimator
from remezon.mapping.ordinary import Ordinary

METHODS = ("auto", "ordinary")


def require_method(method: str, linear: bool) -> None:
    if method not in METHODS:
        raise RemezonError(notice("unknown_choice", what="method", name=method, known=", ".join(METHODS)))


def estimator_for(method: str, linear: bool) -> Estimator:
    return Ordinary(linear)
