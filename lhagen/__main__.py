"""python -m lhagen"""

import sys

from lhagen.cli.main import main

sys.exit(main())
