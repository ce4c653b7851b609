import sys

from fictplay._cli import main

sys.exit(main())
