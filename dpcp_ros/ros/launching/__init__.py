"""What the launch files and the demo need to start the nodes."""
