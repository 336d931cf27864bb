"""What an arc-flash study needs to know of the equipment at a bus."""

from typing import Annotated, Literal, Self

from pydantic import model_validator

from faultdesk.i18n import msg, tr
from faultdesk.model.fields import About, Flag, Positive, Record
from faultdesk.model.validation import FieldError

Electrodes = Literal["vcb", "vcbb", "hcb", "voa", "hoa"]
ELECTRODE_NAMES: dict[Electrodes, str] = {
    "vcb": msg("VCB: vertical, in a box"),
    "vcbb": msg("VCBB: vertical, ending in a barrier"),
    "hcb": msg("HCB: horizontal, in a box"),
    "voa": msg("VOA: vertical, in open air"),
    "hoa": msg("HOA: horizontal, in open air"),
}
BOX_FIELDS = ("width_mm", "height_mm", "depth_mm")


class ArcFlash(Record):
    electrodes: Annotated[Electrodes, About("Electrodes", "", "How the conductors point where the arc burns.")] = "vcb"
    gap_mm: Annotated[Positive, About("Gap", "mm", "Between the conductors.", (6, 254))]
    distance_mm: Annotated[
        Positive, About("Working distance", "mm", "From the arc to the face and chest.", (305, 3000))
    ]
    width_mm: Annotated[Positive | None, About("Box width", "mm", "Inside the compartment.", (200, 3000))] = None
    height_mm: Annotated[Positive | None, About("Box height", "mm", "Inside the compartment.", (200, 3000))] = None
    depth_mm: Annotated[Positive | None, About("Box depth", "mm", "Inside the compartment.", (100, 3000))] = None
    escape_s: Annotated[
        Positive | None,
        About("Time to get away", "s", "Caps the time of an arc that is cleared later. Empty: no cap.", (2, 10)),
    ] = None
    lee: Annotated[
        Flag, About("Lee's estimate above 15 kV", "", "IEEE 1584 ends at 15 kV. Lee's formula overstates greatly.")
    ] = False

    @property
    def in_box(self) -> bool:
        return self.electrodes not in ("voa", "hoa")

    @model_validator(mode="after")
    def _a_box_has_sizes(self) -> Self:
        for field in BOX_FIELDS:
            if self.in_box and getattr(self, field) is None:
                raise FieldError(field, tr("This field is missing. Add it."))
        return self


TYPICAL_EQUIPMENT: dict[str, dict[str, float]] = {
    name: dict(zip(("gap_mm", "distance_mm", *BOX_FIELDS), sizes_mm, strict=True))
    for name, sizes_mm in {
        msg("15 kV switchgear"): (152, 914.4, 762, 1143, 762),
        msg("15 kV motor control centre"): (152, 914.4, 914.4, 914.4, 914.4),
        msg("5 kV switchgear"): (104, 914.4, 914.4, 914.4, 914.4),
        msg("5 kV switchgear, tall"): (104, 914.4, 762, 1143, 762),
        msg("5 kV motor control centre"): (104, 914.4, 660.4, 660.4, 660.4),
        msg("Low-voltage switchgear"): (32, 609.6, 508, 508, 508),
        msg("Low-voltage panel, shallow"): (25, 457.2, 304.8, 355.6, 203.2),
        msg("Low-voltage panel, deep"): (25, 457.2, 304.8, 355.6, 304.8),
        msg("Cable junction box, shallow"): (13, 457.2, 304.8, 355.6, 203.2),
        msg("Cable junction box, deep"): (13, 457.2, 304.8, 355.6, 304.8),
    }.items()
}
"""The classes of IEEE 1584-2018. Any depth over 203.2 mm gives the same result."""


def typical_class(equipment: ArcFlash) -> str:
    """The class whose sizes it has, or nothing."""
    found = (name for name, sizes in TYPICAL_EQUIPMENT.items() if equipment.model_dump(include=set(sizes)) == sizes)
    return next(found, "")


def usual_class(kv: float) -> str:
    names = list(TYPICAL_EQUIPMENT)
    return names[5 if kv <= 0.6 else 2 if kv <= 5 else 0]
