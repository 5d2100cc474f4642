"""Reading and writing instances. A format is listed in `read_options.py`, `read.py`, `write.py`."""
