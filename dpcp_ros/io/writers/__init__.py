"""What the command line stores: bags, labels and planes."""
