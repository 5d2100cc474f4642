"""Pictures, with the ``plot`` extra. Importing this package does not import matplotlib."""
