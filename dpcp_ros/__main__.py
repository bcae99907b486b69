"""`python -m dpcp_ros`: the same as `dpcp`."""

import sys

from dpcp_ros.cli.main import main

sys.exit(main())
