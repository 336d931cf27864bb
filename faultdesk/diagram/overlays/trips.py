"""Shows on the drawing what one relay trips besides its own breaker, and the zone of its unit protection."""

from collections import defaultdict

from faultdesk.diagram.overlays.overlay import Overlay, Tag
from faultdesk.i18n import tr
from faultdesk.model.devices.kinds import Relay
from faultdesk.model.study import Study
from faultdesk.protection.unit.functions import breaker_failure_targets, unit_functions


def trips_overlay(study: Study, relay: Relay) -> Overlay | None:
    """None if it trips nothing else."""
    units = unit_functions(study, relay)
    senders = [(relay.id, relay.trips), *((f"{relay.id} {unit.code}", unit.zone.breakers) for unit in units)]
    if relay.breaker_failure_s:
        senders.append((f"{relay.id} CBF", breaker_failure_targets(study, relay)))
    causes = defaultdict(list)
    for sender, names in senders:
        for name in (name for name in names if name != relay.id):
            causes[name].append(tr("tripped by {name}", name=sender))
    if not causes and not units:
        return None
    tags = {name: Tag(tuple(lines), "trip") for name, lines in causes.items()}
    zone = {name: "highlight" for unit in units for name in unit.nodes}
    return Overlay(elements=tags, colours=zone | dict.fromkeys(causes, "trip"))
