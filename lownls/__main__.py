import sys

from lownls.cli import main

sys.exit(main())
