"""What demo.launch.py works out before it starts anything. None of it needs ROS."""
