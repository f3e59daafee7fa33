"""What every CAP 1.2 message begins with, and the one that takes back an event's earlier ones."""

import re
from collections.abc import Sequence

from lxml import etree
from lxml.etree import _Element as Element

from remezon.domain.catalogue import LANGUAGES, catalogue_of, words_in
from remezon.domain.event import iso_time
from remezon.mapping.edition import Edition
from remezon.products.labels import add
from remezon.products.words import minute_in_words

NAMESPACE = "urn:oasis:names:tc:emergency:cap:1.2"
LASTS_S = 86_400.0


def cap_languages() -> list[str]:
    """Others broadcast it to people who chose no language, so none is unreviewed. Many show only the first."""
    return sorted((name for name in LANGUAGES if not catalogue_of(name).unreviewed), key=lambda name: name != "es")


def cap_time(time_s: float) -> str:
    return iso_time(round(time_s)).replace("Z", "-00:00")  # as the standard writes UTC


def cap_name(text: str) -> str:
    return re.sub(r"[^\w.@-]", "_", text, flags=re.ASCII)


def message(edition: Edition, name: str, simulated: bool, cancelled_s: float | None = None) -> Element:
    """It refers to every earlier message that went out, since a reader may have missed any of them."""
    name, sender, status = cap_name(name), cap_name(edition.sender), edition.cap_status(simulated)
    cancels, earlier = cancelled_s is not None, edition.earlier
    if cancels:
        earlier = edition.sent_so_far(simulated) or [(edition.version, edition.made_s)]
    head = {"identifier": f"{name}-v{edition.version}{'-cancel' * cancels}", "sender": sender}
    head |= {"sent": cap_time(cancelled_s or edition.made_s), "status": status}
    head |= {"msgType": "Cancel" if cancels else "Update" if earlier else "Alert", "scope": "Public"}
    if label := {"Exercise": "simulated", "Test": "historical"}.get(status):
        head["note"] = " / ".join(words_in(language)(label) for language in cap_languages())
    if earlier:
        head["references"] = " ".join(f"{sender},{name}-v{n},{cap_time(made_s)}" for n, made_s in earlier)
    root = etree.Element("alert", xmlns=NAMESPACE)
    for tag, text in head.items():
        add(root, tag, text)
    return root


def cancellation(
    edition: Edition,
    sent_s: float,
    simulated: bool,
    kind: str,
    time: tuple[float, str],
    authority: str | None,
    area: Sequence[str],
) -> bytes:
    """`edition` is the last, and `kind` is what became of the event.

    `time` is the earthquake's, with the zone to give it in. `authority` is None unless a tsunami caution stood.
    """
    root = message(edition, edition.event_id, simulated, sent_s)
    for language in cap_languages():
        words, say = words_in(language), words_in(language, "alert")
        headline = f"{say('drill') * simulated} {say(kind, when=minute_in_words(*time, language))}".strip()
        info = add(root, "info", language=language, category="Geo", event=words("earthquake"), responseType="Monitor")
        fields = dict.fromkeys(("urgency", "severity", "certainty"), "Unknown")
        fields |= {"expires": cap_time(sent_s + LASTS_S), "senderName": "Remezón", "headline": headline}
        fields["description"] = say(f"{kind}_means")
        on_tsunami = [] if authority is None else [say("on_tsunami", authority=authority or words("authority"))]
        fields |= {"instruction": " ".join([*on_tsunami, words("follow_authorities")]), "web": edition.page}
        for tag, text in fields.items():
            add(info, tag, text)
        for name in area:
            add(info, "area", areaDesc=name)
    return etree.tostring(root, xml_declaration=True, encoding="UTF-8", pretty_print=True)
