"""The ways of reaching a person, and the addresses that each takes."""

import re
from functools import cache
from typing import NamedTuple

from remezon.domain.errors import RemezonError
from remezon.domain.notices import notice
from remezon.store.service import Service

EMAIL = "email"
_EMAIL, _HANDLE = r"[A-Za-z0-9_.+'-]+@[A-Za-z0-9-]+(\.[A-Za-z0-9-]+)+", r"[+@#]?[A-Za-z0-9_-][A-Za-z0-9_.-]*"
_LONGEST_SMS = 500


class Nature(NamedTuple):
    by_phone: bool
    sms: bool


@cache
def nature_of(name: str, url: str) -> Nature:
    """By Apprise's own description of the service; or by the name, for an SMS gateway behind a plain web address."""
    from apprise.plugins import N_MGR

    scheme, named = url.partition(":")[0].lower(), "sms" in name.lower()
    plugin = N_MGR[scheme] if scheme in N_MGR else None  # noqa: SIM401
    by_phone = bool(plugin) and any("phone" in token for token in plugin.template_tokens)  # type: ignore[union-attr]
    longest = getattr(plugin, "body_maxlen", None)
    return Nature(by_phone or named, named or (by_phone and (not isinstance(longest, int) or longest <= _LONGEST_SMS)))


def channels_of(service: Service) -> list[str]:
    """Those that are set up."""
    return [*[EMAIL] * bool(service.settings.smtp_url), *service.settings.channel_urls]


def checked_address(service: Service, channel: str, address: str) -> str:
    """A telephone number comes back in international form: some services send any other to their own number."""
    if channel != EMAIL and nature_of(channel, service.settings.channel_urls.get(channel, "")).by_phone:
        countries = {region.country for region in service.regions.values() if region.country}
        return _international(address, countries.pop() if len(countries) == 1 else None)
    if not re.fullmatch(_EMAIL if channel == EMAIL else _HANDLE, address):
        raise RemezonError(notice("bad_address"))
    return address


def _international(number: str, country: str | None) -> str:
    import phonenumbers

    try:
        parsed = phonenumbers.parse(number, country)
    except phonenumbers.NumberParseException:
        parsed = None
    if parsed is None or re.search(r"[^\d +().-]", number) or not phonenumbers.is_valid_number(parsed):
        raise RemezonError(notice("bad_phone", number=number[:40]))
    return phonenumbers.format_number(parsed, phonenumbers.PhoneNumberFormat.E164)
