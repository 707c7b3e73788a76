"""The node and its parts: the only package that imports ROS."""
