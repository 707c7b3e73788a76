"""What people see: status, diagnostics, markers and the RViz handle."""
