"""The warnings that travel with every product."""

from remezon.mapping.result import MapResult


def labels_of(result: MapResult) -> dict[str, bool]:
    return {"simulated": result.simulated, "predicted": result.predicted, "provisional_site_model": result.provisional}


def banner_of(result: MapResult) -> str:
    """For pictures."""
    warnings = {
        "SIMULATED EARTHQUAKE": result.simulated,
        "PREDICTION": result.predicted,
        "Provisional site grid": result.provisional,
    }
    return "  ·  ".join(text for text, applies in warnings.items() if applies)
