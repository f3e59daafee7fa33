"""What is wrong with a request's fields, as notices."""

from collections.abc import Mapping, Sequence
from typing import Any

from remezon.domain.notices import Notice, notice

_MOST_SAID = 5


def faults_in(errors: Sequence[Mapping[str, Any]]) -> list[Notice]:
    """`errors` are pydantic's."""
    return [notice("in_field", field=_field_of(each), fault=_fault_of(each)) for each in errors[:_MOST_SAID]]


def _field_of(error: Mapping[str, Any]) -> str:
    where = [str(part) for part in error["loc"]]
    if error["type"] == "json_invalid":
        return "body"
    return ".".join(where[1:] if len(where) > 1 and where[0] in ("body", "query", "path", "header") else where)[:80]


def _fault_of(error: Mapping[str, Any]) -> Notice:
    kind, context = error["type"], error.get("ctx", {})
    limit = next(iter(context.values()), "")
    limit = f"{limit:g}" if isinstance(limit, float) else limit
    by_kind = {
        "missing": notice("fault_missing"),
        "extra_forbidden": notice("fault_unknown"),
        "json_invalid": notice("fault_not_json"),
        "greater_than_equal": notice("fault_under", limit=limit),
        "greater_than": notice("fault_not_over", limit=limit),
        "less_than_equal": notice("fault_over", limit=limit),
        "less_than": notice("fault_not_under", limit=limit),
        "string_too_long": notice("fault_too_long", limit=limit),
        "too_long": notice("fault_too_many", limit=context.get("max_length")),
        "string_pattern_mismatch": notice("fault_form"),
        "timezone_aware": notice("fault_no_zone"),
    }
    by_first_word = {
        **dict.fromkeys(("literal", "enum"), notice("fault_choice", known=str(limit).replace(" or ", ", "))),
        **dict.fromkeys(("float", "finite"), notice("fault_not_number")),
        **dict.fromkeys(("datetime", "date"), notice("fault_not_time")),
        "int": notice("fault_not_whole"),
        **dict.fromkeys(("model", "dict"), notice("fault_not_object")),
        "bool": notice("fault_not_boolean"),
        "list": notice("fault_not_list"),
    }
    if kind == "value_error" and isinstance(said := next(iter(getattr(limit, "args", ())), None), Notice):
        return said
    return by_kind.get(kind) or by_first_word.get(kind.partition("_")[0]) or notice("fault_other")
