"""The kinds of file that can be imported and exported."""

TABLE_SUFFIXES = (".xlsx", ".xlsm", ".xls", ".ods", ".csv", ".tsv", ".txt")
MAP_SUFFIXES = (".kml", ".kmz", ".geojson")
FOREIGN_SUFFIXES = (*TABLE_SUFFIXES, *MAP_SUFFIXES, ".json", ".m", ".raw", ".seq", ".dgs", ".dss")
IMPORT_SUFFIXES = (".fdesk", *FOREIGN_SUFFIXES)
EXPORT_SUFFIXES = (".fdesk", ".xlsx", ".json", ".dss", ".dxf", ".svg", ".pdf", ".png")
