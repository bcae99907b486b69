"""Point cloud records, and the recordings that hold them. Nothing here imports ROS."""
