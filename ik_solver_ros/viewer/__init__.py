"""The browser page, and its link to a running node."""
