"""What to command and when, and the arm's state in words. Nothing here imports ROS."""
