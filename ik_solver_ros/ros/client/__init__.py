"""A blocking client of a running node, and a node started where it can reach no robot."""
