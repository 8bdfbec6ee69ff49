"""Runs the `rangr` command as `python -m rangr`."""

import sys

from rangr.cli.main import main

sys.exit(main())
