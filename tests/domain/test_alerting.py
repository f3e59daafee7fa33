"""What a person is told, and that it is true when read alone."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from remezon.domain.alerting import Publication, Subscriber, Told, Verdict, Wording, concern_of, verdict_on
from remezon.domain.catalogue import LANGUAGES, sentence
from remezon.domain.references import PlaceKind, Reference
from remezon.domain.standing import Standing
from remezon.products.alerts.letters import about_map

PERSON = Subscriber(1, "", "", "sms", "+51999888777", "es", 4, [], False, False, False, 0.0)
WORDS = {"es": Wording("M 8.8", [], "24 dic 03:15", "la Dirección de Hidrografía y Navegación (DHN)")}


def published(event_id, mmi, status="final", **more):
    return Publication(event_id, 1, status, True, Standing.CURRENT, False, None, mmi, {}, {}, WORDS)._replace(**more)


def verdicts(publications):
    told, latest, found = [], {}, []
    for each in publications:
        if verdict := verdict_on(PERSON, each, told, latest):
            found.append(verdict)
        if verdict not in (None, Verdict.DIGEST):
            told.append(Told(each.event_id, concern_of(PERSON, each).level, 0.0, each.tsunami))
        latest[each.event_id] = each
    return found


def test_a_hundred_aftershocks_wait_for_a_digest_unless_one_is_worse():
    found = verdicts(
        [published("main", 8), *(published(f"e{n}", 4 + n % 3) for n in range(100)), published("worse", 9)]
    )
    assert (found.count("alert"), found.count("digest"), found[-1]) == (4, 98, "alert")
    assert verdicts([published("lone", 9, confirmed=False)]) == []


@pytest.mark.parametrize("edge", [3.5, 4.5, 6.5])
def test_an_intensity_that_wavers_is_told_once(edge):
    assert verdicts(published("one", edge + 0.02 * (-1) ** n) for n in range(20)) == ["alert"]


def test_a_prediction_that_was_corrected_down_keeps_no_new_earthquake_waiting():
    told = verdicts([published("one", 8, "predicted"), published("one", 4), published("two", 5)])
    assert told == ["alert", "lower", "alert"]


def test_a_tsunami_caution_is_told_at_once_and_once():
    versions = [published("one", 5, "preliminary", tsunami=flag) for flag in (False, True, True)]
    assert verdicts([published("main", 4), *versions]) == ["alert", "alert", "tsunami"]


KINDS = ["alert", "higher", "lower", "tsunami", "event.withdrawn", "event.reinstated", "event.merged"]
KINDS += ["event.historical"]


@pytest.mark.parametrize("language", LANGUAGES)
@pytest.mark.parametrize("kind", KINDS)
@given(st.text(min_size=1, max_size=60), st.integers(1, 10), st.booleans(), st.booleans())
def test_an_sms_fits_one_segment_and_keeps_its_time_status_and_warning(kind, language, place, mmi, tsunami, drill):
    person, texts = PERSON._replace(language=language, places=[Reference(PlaceKind.DISTRICT, place)]), set()
    standing = Standing.DRILL if drill else Standing.CURRENT
    for status in ("predicted", "preliminary", "final"):
        shown = published("one", mmi, status, districts={place: mmi}, tsunami=tsunami, standing=standing)
        texts.add(sms := about_map(kind, person, shown).sms)
        assert len(sms) <= 160 and "24 dic 03:15" in sms and ("tsunami" in sms.lower()) == tsunami
        assert not set(sms) & set("áíóú–≈[]{}\\^~|€")  # outside the alphabet, or of two places each
        assert sms.startswith(f"({sentence(language, 'alert', 'drill', {}).strip('[]')})") == drill
    assert len(texts) == (1 if kind in ("event.withdrawn", "event.merged", "event.historical") else 3)
