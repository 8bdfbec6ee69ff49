import sys

from rangr.cli.main import main

sys.exit(main())
