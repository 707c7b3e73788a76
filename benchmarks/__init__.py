"""Speed and quality beside other solvers. Run one with `./run benchmark NAME`."""
