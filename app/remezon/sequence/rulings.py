"""An operator's decisions, which always hold."""

from collections.abc import Sequence

from remezon.sequence.agencies import ranked
from remezon.sequence.drafts import Draft
from remezon.sequence.values import Act, Anchor, Detection, Member, Origin, Ruling, Why


def silenced(rulings: Sequence[Ruling]) -> set[int]:
    """The origins that claim no shaking: withdrawn ones, and an operator's for an event that has its stations."""
    withdrawn = (ruling.anchor.origins for ruling in rulings if ruling.act == Act.WITHDRAW)
    given = (ruling.other.origins for ruling in rulings if ruling.act == Act.LOCATE and ruling.anchor.detections)
    return set().union(*withdrawn, *given)


def apply_rulings(
    drafts: list[Draft], rulings: Sequence[Ruling], detections: Sequence[Detection], origins: Sequence[Origin]
) -> None:
    known = {one.id: one for one in detections} if rulings else {}
    standing = {one.id: one for one in origins if not one.withdrawn}

    def gathered(anchor: Anchor, into: Draft | None = None) -> Draft:
        """The earthquake that holds most of what the operator saw, with the rest of that moved into it."""
        into = into or _holder(drafts, anchor) or Draft()
        _move(drafts, [known[n] for n in sorted(anchor.detections) if n in known], into)
        _move_origins(drafts, [standing[n] for n in sorted(anchor.origins) if n in standing], into)
        return into

    for ruling in sorted(rulings, key=lambda ruling: ruling.id):
        if ruling.act == Act.SPLIT:
            later = _later(_holder(drafts, ruling.other), ruling.after_s)
            draft = gathered(ruling.anchor._replace(detections=ruling.anchor.detections | later), Draft(vouched=True))
        elif ruling.act == Act.WITHDRAW and _swept_up(ruling.anchor, _holder(drafts, ruling.anchor)):
            draft = gathered(ruling.anchor, Draft())
        else:
            draft = gathered(ruling.anchor)
        if ruling.act in (Act.MERGE, Act.LOCATE):
            own = list(draft.origins)
            if (other := _holder(drafts, ruling.other)) and other is not draft:
                draft.members += [member._replace(why=Why.RULED) for member in other.members]
                draft.origins += other.origins
                drafts.remove(other)
            gathered(ruling.other, draft)
            first = own if ruling.act == Act.MERGE else [one for one in draft.origins if one.id in ruling.other.origins]
            draft.origins = [*first, *(origin for origin in ranked(draft.origins) if origin not in first)]
        draft.name = ruling.name
        draft.vouched |= ruling.act == Act.CONFIRM
        draft.withdrawn |= ruling.act == Act.WITHDRAW


def _holder(drafts: Sequence[Draft], anchor: Anchor) -> Draft | None:
    def share(draft: Draft) -> tuple[int, int]:
        held = sum(member.detection.id in anchor.detections for member in draft.members)
        return held, sum(origin.id in anchor.origins for origin in draft.origins)

    best = max(drafts, key=share, default=None)
    return best if best and any(share(best)) else None


def false_alarms(rulings: Sequence[Ruling]) -> set[int]:
    """The detections of the withdrawn events that had no origin."""
    return set().union(
        *(each.anchor.detections for each in rulings if each.act == Act.WITHDRAW and not each.anchor.origins)
    )


def _swept_up(anchor: Anchor, holder: Draft | None) -> bool:
    """One station's false alarm must not take down an earthquake that it later falls into."""
    if holder is None or anchor.origins:
        return False
    stations = {member.detection.station for member in holder.members if member.detection.id in anchor.detections}
    others = holder.origins or any(member.detection.station not in stations for member in holder.members)
    return len(stations) == 1 and bool(others)


def _later(draft: Draft | None, after_s: float | None) -> frozenset[int]:
    if draft is None or after_s is None:
        return frozenset()
    return frozenset(one.detection.id for one in draft.members if (one.detection.peak_s or -1e12) >= after_s)


def _move(drafts: list[Draft], detections: Sequence[Detection], into: Draft) -> None:
    moving = {one.id for one in detections} - {member.detection.id for member in into.members}
    for draft in drafts if moving else ():
        draft.members = [member for member in draft.members if member.detection.id not in moving]
    into.members += [Member(one, Why.RULED) for one in detections if one.id in moving]
    if into not in drafts:
        drafts.append(into)


def _move_origins(drafts: Sequence[Draft], origins: Sequence[Origin], into: Draft) -> None:
    moving = [origin for origin in origins if origin not in into.origins]
    for draft in drafts if moving else ():
        draft.origins = [origin for origin in draft.origins if origin not in moving]
    into.origins = [*into.origins, *ranked(moving)]
