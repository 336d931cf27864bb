"""Reads the shipped curve tables."""

import csv

from faultdesk.resource_files import resource_path


def curve_table(name: str) -> list[dict[str, str]]:
    return list(csv.DictReader(resource_path("curves", f"{name}.csv").read_text(encoding="utf-8").splitlines()))
