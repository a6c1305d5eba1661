import sys

from adobench.commands.main import main

sys.exit(main())
