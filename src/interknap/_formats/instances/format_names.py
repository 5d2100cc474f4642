"""The formats of instances, and their files' endings. It needs no NumPy, as `--help` reads it."""

WORKBOOK_FORMATS = ("xlsx", "xls", "ods")
READ_FORMATS = ("ki", "mps", "dcs", "tang", "beck", "json", "csv", "tsv", *WORKBOOK_FORMATS)
WRITE_FORMATS = ("ki", "csv", "json", "mps")

_TABLE_ENDINGS = (".csv", ".tsv", ".xlsx", ".xlsm", ".xls", ".ods")
#: What a batch takes from a folder, and those that it need not open to count their instances.
ENDINGS = (".ki", ".mps", ".json", ".txt", *_TABLE_ENDINGS)
ENDINGS_OF_ONE = (".ki", *_TABLE_ENDINGS)
