"""The features of the window, in menu order."""

from collections.abc import Callable

from faultdesk.gui.edit_notices import install as install_edit_notices
from faultdesk.gui.imports.install import install as install_imports
from faultdesk.gui.phases.install import install as install_phases
from faultdesk.gui.protection.install import install as install_protection
from faultdesk.gui.report.install import install as install_reports
from faultdesk.gui.result_labels import install as install_result_labels
from faultdesk.gui.studies.install import install as install_studies
from faultdesk.gui.studies.install_analysis import install as install_analysis
from faultdesk.gui.workbench import Workbench

FEATURES: tuple[Callable[[Workbench], None], ...] = (
    install_edit_notices,
    install_result_labels,
    install_phases,
    install_studies,
    install_imports,
    install_analysis,
    install_protection,
    install_reports,
)
