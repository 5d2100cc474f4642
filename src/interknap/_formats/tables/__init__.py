"""Tables with a row for each item: CSV, TSV and xlsx."""
