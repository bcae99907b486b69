"""Scans: read from recordings, simulated, and written back. Nothing here imports ROS."""
