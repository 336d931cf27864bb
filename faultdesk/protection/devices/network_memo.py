"""Keeps what depends on the network alone while only settings change, as when a curve is dragged."""

from collections.abc import Callable, Hashable
from typing import Any, TypeVar

from faultdesk.model.study import Study
from faultdesk.protection.devices.same_currents import same_currents

T = TypeVar("T")

_MOST_KEPT = 32
_recent: list[tuple[Study, dict[Hashable, Any]]] = []


def for_network(study: Study, key: Hashable, make: Callable[[], T]) -> T:
    kept = next((kept for known, kept in _recent[:] if len(kept) < _MOST_KEPT and same_currents(known, study)), {})
    _recent[:] = [(study, kept)]
    if key not in kept:
        kept[key] = make()
    value: T = kept[key]
    return value
