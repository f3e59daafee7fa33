"""Two fronts may be of one earthquake: its P and its S waves, or two parts of a rupture that is still arriving."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from remezon.domain.arrays import Indices
from remezon.sequence.bursts import Bursts
from remezon.sequence.fronts import NO_ONE, Claim, middle

_MOST_P_LEAD_WIDTHS = 4.0  # more than one station's bursts are paired over, since a whole front bears it out


def joined(claims: Sequence[Claim], owners: Indices, among: Bursts) -> tuple[list[Claim], Indices]:
    """The claims, and the number of each burst's. A front that joins another gives it its bursts and its origins."""
    claims, hosts = list(claims), np.append(np.arange(len(claims)), NO_ONE)
    for number, host in (*_p_waves(claims, among), *_not_yet_apart(claims, among)):
        (front, near, taken), host = claims[number], hosts[host]
        if hosts[number] == number != host and not (front.origins and claims[host].front.origins):
            hosts[hosts == number], origins = host, front.origins or claims[host].front.origins
            claims[host] = claims[host]._replace(front=replace(claims[host].front, origins=origins))
            claims[number] = Claim(replace(front, origins=()), near, taken.of(np.arange(0)))
    return claims, hosts[owners]


def _p_waves(claims: Sequence[Claim], among: Bursts) -> Iterator[tuple[int, int]]:
    """Each front whose bursts come just before those of one with no origin, as its P waves would, and that other."""
    takers = np.full(len(among), NO_ONE)
    for number, claim in enumerate(claims):
        takers[claim.taken.bursts] = NO_ONE if claim.front.origins else number
    for number, (front, _, taken) in enumerate(claims):
        own, then, model = taken.bursts, among.following[taken.bursts], front.model
        weaker = np.abs(among.ln_pga[own] - among.ln_pga[then] - np.log(model.p_share)) < model.origin_ln_sigma
        soon = among.peak_s[then] - among.peak_s[own] < _MOST_P_LEAD_WIDTHS * among.width_s[then]
        hosts = np.where(weaker & soon & (among.leader[own] == own), takers[then], NO_ONE)
        if len(own) and (host := int(middle(hosts))) != NO_ONE and 2 * np.count_nonzero(hosts == host) > len(own):
            yield number, host


def _not_yet_apart(claims: Sequence[Claim], among: Bursts) -> Iterator[tuple[int, int]]:
    """Each front with no origin that is still arriving where a larger one is too, and that other.

    Until the shaking dies down, nothing says that it is a second earthquake, and not more of one rupture.
    """
    taken = [claim.taken.bursts for claim in claims]
    arriving = [n for n, bursts in enumerate(taken) if 2 * among.unfinished[bursts].sum() > len(bursts)]
    arriving.sort(key=lambda n: (not claims[n].front.origins, -len(taken[n])))
    for place, number in enumerate(arriving):
        for other in () if claims[number].front.origins else arriving[:place]:
            if np.isin(taken[number], claims[other].near.bursts).mean() > 0.5:
                yield number, other
