"""The page of the manual that F1 opens for each dock: a file of docs/ without ".md", and perhaps a heading in it."""

DRAWING_PAGE = "drawing"
FIRST_PAGE = "tutorial"

PANEL_PAGES = {
    "arc-flash": "arc-flash",
    "curves": "plot-and-settings",
    "elements": "window#layout",
    "feeder": "feeder-study",
    "import-notes": "import-export",
    "levels": "fault-levels",
    "library": "devices#the-library-panel",
    "load-flow": "load-flow",
    "location": "fault-location",
    "minimap": "drawing#moving-about",
    "palette": "drawing#placing",
    "phasors": "window#cases-and-results",
    "problems": "window#problems",
    "properties": "window#properties",
    "results": "window#cases-and-results",
    "screening": "screening",
    "sequence": "protection-panels#sequence-of-operation",
    "settings": "protection-panels#settings-flow",
    "shortcuts": "drawing#keys",
    "solver": "faults",
    "study": "study-fields#top-level",
    "tables": "window#data-tables",
    "working": "worked-calculations",
}
