"""From URDF text to a robot tree, and from that to a chain."""
