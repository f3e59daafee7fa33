"""Why a shaking is in an earthquake, and why an earthquake is not confirmed, in words for an operator."""

from remezon.domain.notices import Notice, notice
from remezon.sequence.values import Confirmation, Why


def in_words(why: Why, late_s: float | None, ratio: float | None) -> Notice:
    late_s, ratio = late_s or 0.0, ratio or 1.0
    return {
        Why.FITS_ORIGIN: notice("fits_origin", seconds=late_s, ratio=ratio),
        Why.FITS_NEIGHBOURS: notice("fits_neighbours", seconds=late_s, ratio=ratio),
        Why.WRONG_CLOCK: notice("fits_but_for_clock", seconds=late_s),
        Why.ODD_SIZE: notice("fits_but_for_size", ratio=ratio),
        Why.SAME_SHAKING: notice("same_shaking"),
        Why.ALONE: notice("shook_alone"),
        Why.CAME_WITH_IT: notice("came_with_it"),
        Why.WAS_RECORDING: notice("was_recording"),
        Why.RULED: notice("placed_by_operator"),
    }[why]


def doubt_of(confirmation: Confirmation) -> Notice | None:
    """Why an earthquake is not confirmed, and what it was taken for."""
    return {
        Confirmation.ONE_STATION: notice("unconfirmed"),
        Confirmation.NEIGHBOURS_QUIET: notice("neighbours_quiet"),
        Confirmation.DISTANT_EARTHQUAKE: notice("taken_for_distant_earthquake"),
        Confirmation.AIR_WAVE: notice("taken_for_air_wave"),
        Confirmation.NETWORK_FAULT: notice("taken_for_network_fault"),
    }.get(confirmation)
