"""``python -m interknap``."""

import sys

from interknap._cli.main import main

if __name__ == "__main__":
    sys.exit(main())
