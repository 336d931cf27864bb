"""The overlays on show, and which of them no longer describe the study."""

from dataclasses import dataclass, replace

from faultdesk.diagram.overlays.overlay import Overlay
from faultdesk.model.study import Study

CASE_KEY = "case"
"""The overlay of the active case's results."""
STALE_OPACITY = 0.25


@dataclass
class ShownOverlay:
    overlay: Overlay
    study: Study
    case_id: str | None
    """The study and the active case when it was set."""
    stale: bool = False

    def as_drawn(self) -> Overlay:
        """Old numbers may stay, faded. Old colours, switch positions and faults would pass for the present ones."""
        overlay = self.overlay
        if not self.stale or (not overlay.colours and overlay.faults is None and overlay.switching is None):
            return overlay
        tags = overlay.fault_tags if overlay.faults is None else ()
        return replace(overlay, colours={}, faults=None, fault_tags=tags, switching=None)
