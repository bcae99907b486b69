"""The nodes: parameters, messages and wiring. The only package that imports ROS."""
