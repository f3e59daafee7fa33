"""The one error that callers need to catch."""

from collections.abc import Iterable

from remezon.domain.notices import Notice


class RemezonError(Exception):
    """The work cannot be done as asked. The message names the cause and the remedy."""

    def __init__(self, notice: Notice, details: Iterable[Notice] = ()) -> None:
        self.notice = notice
        self.details = tuple(details)
        super().__init__(notice, self.details)

    def __str__(self) -> str:
        return "\n  ".join(str(line) for line in (self.notice, *self.details))
