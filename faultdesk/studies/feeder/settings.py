"""The part of the settings flow's answer that concerns one feeder's devices."""

from collections.abc import Sequence
from dataclasses import dataclass

from faultdesk.model.study import Study
from faultdesk.progress import Progress, no_progress
from faultdesk.protection.settings.flow import Proposal, StageChange, propose_settings

MOST_WORKED_DEVICES = 6


@dataclass(frozen=True)
class FeederSettings:
    proposal: Proposal
    changes: tuple[StageChange, ...]
    """Of the feeder's unlocked devices, from the far end back to the source."""

    @property
    def study(self) -> Study:
        """With the calculated settings in place of the present ones."""
        return self.proposal.study

    @property
    def worked(self) -> list[StageChange]:
        """Of as many devices, nearest the source, as a reader would follow."""
        names = list(dict.fromkeys(change.key.device for change in self.changes))[-MOST_WORKED_DEVICES:]
        return [change for change in self.changes if change.key.device in names]


def feeder_settings(study: Study, names: Sequence[str], progress: Progress = no_progress) -> FeederSettings:
    proposal = propose_settings(study, progress)
    return FeederSettings(proposal, tuple(change for change in proposal.changes if change.key.device in names))
