"""PointCloud2 and markers as plain data. Nothing here imports ROS."""
