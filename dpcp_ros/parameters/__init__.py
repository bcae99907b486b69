"""The node's parameters, and the files that hold them. Nothing here imports ROS."""
