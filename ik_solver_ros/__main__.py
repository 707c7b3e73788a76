"""`python -m ik_solver_ros` is the ik-solver command."""

import sys

from ik_solver_ros.cli.main import main

sys.exit(main())
