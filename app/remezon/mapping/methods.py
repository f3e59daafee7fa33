"""From stations to the fitted shaking, by the method that was asked for."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from remezon.domain.defects import Defect, Finding
from remezon.domain.errors import RemezonError
from remezon.domain.estimate import SourceEstimate
from remezon.domain.event import Event
from remezon.domain.felt import Felt
from remezon.domain.intensity import USUAL, Conversion
from remezon.domain.measure import PGA, Measure, in_order, measures_with
from remezon.domain.notices import Notice, listing, notice
from remezon.domain.peaks import Peaks
from remezon.domain.region import Region
from remezon.mapping.estimating import model_for, search_for_source, with_the_dead_marked, with_the_waiting_marked
from remezon.mapping.estimators.intensity import Intensity
from remezon.mapping.estimators.ordinary import Ordinary
from remezon.mapping.estimators.trend import Outlook, Priors
from remezon.mapping.estimators.universal import Universal
from remezon.mapping.joining import joined, velocity_notices
from remezon.mapping.shaking import MeasureModel, Shaking, Strength, observed
from remezon.mapping.site_models import siting_for
from remezon.mapping.slab import likeliest, possible_sources
from remezon.runtime.cores import meanwhile, on_all_cores, one_blas_thread
from remezon.sites.siting import Siting
from remezon.sites.terms import Terms
from remezon.source.kinds import has_default_depth
from remezon.source.locating import AS_A_CHECK, Posterior
from remezon.source.source import Source

METHODS = ("auto", "ordinary", "universal")
_FEW = 150  # stations, whose small matrices leave threads waiting on each other
_ROUNDS = 6  # of setting stations aside; any that are left keep little weight
_MOST_SET_ASIDE = 0.25  # past this share, the model is likelier to be wrong than the stations


class Fitted(NamedTuple):
    method: str
    stations: list[Peaks]
    shaking: Shaking
    notices: list[Notice]
    estimate: SourceEstimate | None = None
    felt: Sequence[Felt] = ()  # every report, with what became of it


def require_method(method: str, linear: bool) -> None:
    if method not in METHODS:
        raise RemezonError(notice("unknown_choice", what="method", name=method, known=", ".join(METHODS)))
    if linear and method == "universal":
        raise RemezonError(notice("linear_needs_ordinary"))


def measures_in(stations: Sequence[Peaks]) -> list[Measure]:
    return in_order(measure for peaks in stations if peaks.shook for measure in peaks.values)


def _conversion(region: Region | None) -> Conversion:
    return region.conversion if region else USUAL


def fit_ordinary(stations: list[Peaks], region: Region | None, linear: bool, terms: Terms | None) -> Fitted:
    site = siting_for(region, stations, terms, None)
    measure = measures_in(stations)[0]
    estimate = search_for_source(stations, measure, site, model_for(region, stations, measure))().estimate

    def fit(measure: Measure) -> MeasureModel:
        rows, observations = observed(measure, stations, site)
        fitted = Ordinary(linear).fit(observations)
        return MeasureModel(rows, observations, fitted, fitted)

    measures = measures_in(stations)
    models = on_all_cores(fit, measures)
    shaking = Shaking(
        dict(zip(measures, models, strict=True)), site, intensity=Intensity.of(stations, None, _conversion(region))
    )
    return Fitted("ordinary", stations, shaking, models[0].fit.notices, estimate)


def fit_universal(
    stations: list[Peaks],
    region: Region | None,
    event: Event | None,
    priors: Priors | None = None,
    terms: Terms | None = None,
) -> Fitted:
    """A wrong gain shows in every measure, so the first one judges. The map is then made as if without the station."""
    stations = list(stations)
    allowance = max(1, round(_MOST_SET_ASIDE * sum(peaks.usable for peaks in stations)))

    def out_of_line(index: np.intp) -> Notice:
        return notice("out_of_line", measure=first.label, ratio=float(np.exp(leading.misfit.errors[index])))

    for rounds_left in reversed(range(_ROUNDS)):
        stations, site, source, located = _with_source(stations, region, event, terms)
        first, *others = measures_in(stations)
        estimator, strength = Universal(source, priors or Priors()), _strength(stations, site, source)
        rows, observations = observed(first, stations, site, strength)
        with one_blas_thread():
            leading = estimator.fit(observations)
        wrong = np.flatnonzero(leading.wrong)
        if not (rounds_left and 0 < len(wrong) <= allowance):
            break
        allowance -= len(wrong)
        for index in wrong:
            stations[rows[index]] = stations[rows[index]].with_findings(Finding(Defect.OUT_OF_LINE, out_of_line(index)))

    def fit(measure: Measure) -> MeasureModel:
        rows, observations = observed(measure, stations, site, strength)
        fitted = estimator.fit(observations, leading)
        return MeasureModel(rows, observations, fitted, fitted)

    models = {first: MeasureModel(rows, observations, leading, leading)}
    with one_blas_thread():
        models |= zip(others, on_all_cores(fit, others) if len(rows) > _FEW else map(fit, others), strict=True)
    for index in np.flatnonzero(leading.misfit.doubtful(observations.bounds)):
        stations[rows[index]] = stations[rows[index]].with_findings(Finding(Defect.FAR_OUT, out_of_line(index)))
    source, estimate = leading.source or source, located().estimate
    inferred = [measure for measure in measures_with() if measure not in models] if source and first == PGA else []
    notices = [*leading.notices, *source_notices(source, event)]
    if event and estimate.disagrees_with(event):
        km = estimate.epicentre.km_to(event.epicentre)
        notices.append(notice("sources_disagree", magnitude=estimate.magnitude.median, km=km))
    if inferred:
        notices.append(notice("inferred_measures", measures=listing([measure.label for measure in inferred])))
    intensity = Intensity.of(stations, source, _conversion(region))
    with one_blas_thread():
        shaking = joined(Shaking(models, site, source, inferred, strength, intensity), stations)
    return Fitted("universal", stations, shaking, [*notices, *velocity_notices(shaking, stations)], estimate)


def _with_source(
    stations: list[Peaks], region: Region | None, event: Event | None, terms: Terms | None
) -> tuple[list[Peaks], Siting, Source | None, Callable[[], Posterior]]:
    """The source of the trend: the agency's, with the network's own for whatever that lacks.

    One station alone says nothing of which way the shaking fades.
    """
    measure, site = measures_in(stations)[0], siting_for(region, stations, terms, event)
    model = model_for(region, stations, measure)

    def placed(event: Event, magnitude: float) -> Source:
        sources = possible_sources(event, magnitude, region.slab if region else None)
        return likeliest(sources, observed(measure, stations, site)[1]) if len(sources) > 1 else sources[0]

    if event and event.magnitude is not None:
        source, posterior = placed(event, event.magnitude), None
    else:
        posterior = search_for_source(stations, measure, site, model)()
        own = posterior.estimate
        if event:
            source = placed(event, own.magnitude.median)
        elif sum(peaks.shook for peaks in stations) < 2:
            return stations, site, None, lambda: posterior
        else:
            source = Source(own.event, own.magnitude.median, posterior.ruptures(own.epicentre), True, posterior.placing)
    judged = with_the_dead_marked(stations, measure, source)
    if any(one is not other for one, other in zip(stations, judged, strict=True)):
        return _with_source(judged, region, event, terms)
    # Beside an agency's source the network's own is only a check, so the fit need not wait for it.
    located = (
        (lambda: posterior) if posterior else meanwhile(search_for_source(stations, measure, site, model, AS_A_CHECK))
    )
    return with_the_waiting_marked(stations, source.event, source.magnitude, model), site, source, located


def _strength(stations: list[Peaks], site: Siting, source: Source | None) -> Strength | None:
    """By the strongest quarter of the stations, since that is where it matters."""
    if PGA not in measures_in(stations):
        return None
    observations = observed(PGA, stations, site)[1]
    expected = Outlook(observations.places, source).ln_median(PGA)
    nearest = expected >= np.quantile(expected, 0.75 if len(expected) > 12 else 0)
    return Strength(source, float(np.median((np.log(observations.bedrock) - expected)[nearest])))


def predicted(region: Region | None, event: Event, terms: Terms | None) -> Fitted:
    """From the origin alone."""
    if event.magnitude is None:
        raise RemezonError(notice("prediction_needs_magnitude"))
    source = possible_sources(event, event.magnitude, region.slab if region else None)[0]
    intensity = Intensity(_conversion(region).measure, _conversion(region))
    shaking = Shaking({}, siting_for(region, [], terms, event), source, measures_with(), Strength(source), intensity)
    return Fitted("prediction", [], shaking, [notice("prediction"), *source_notices(source, event)])


def source_notices(source: Source | None, event: Event | None) -> list[Notice]:
    if source is None or event is None:
        return [notice("source_estimated") if source else notice("no_origin")]
    notices = [notice("depth_assumed", depth_km=source.depth_km)] if source.event.depth_km is None else []
    if has_default_depth(source.event):
        given_km = source.event.depth_km
        if source.depth_km == given_km:
            notices.append(notice("default_depth_kept", given_km=given_km))
        else:
            notices.append(notice("default_depth_replaced", given_km=given_km, depth_km=source.depth_km))
    if source.event.magnitude is None:
        notices.append(notice("magnitude_assumed", magnitude=source.magnitude))
    if source.magnitude >= 7 and not source.event.rupture:
        notices.append(notice("rupture_assumed"))
    return notices
