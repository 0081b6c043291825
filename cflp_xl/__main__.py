"""`python -m cflp_xl` is the command `cflp`."""

import sys

from cflp_xl.cli import main

if __name__ == "__main__":
    sys.exit(main())
