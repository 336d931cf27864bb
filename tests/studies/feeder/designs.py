"""Feeders for the tests."""

from functools import cache

import faultdesk
from faultdesk.model import catalogue
from faultdesk.resource_files import resource_path
from faultdesk.studies.feeder.build import build_feeder, section_of
from faultdesk.studies.feeder.design import FeederDesign


def godean():
    return faultdesk.load(resource_path("examples", "godean.fdesk"))


def design(**values):
    lengths = {"XLPE Al 240": 1.5, "AAAC 150": 12.0}
    sections = tuple(section_of(catalogue.find("conductors", name), km) for name, km in lengths.items())
    return FeederDesign(**{"name": "F", "sections": sections, "recloser_km": 6, "load_a": 200} | values)


@cache
def with_recloser():
    return build_feeder(design())
