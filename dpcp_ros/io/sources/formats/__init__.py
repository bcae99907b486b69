"""Files that hold one cloud. Each reader takes the path and `max_points`."""
