"""The `dpcp` command, one file a verb. The only package that prints or exits."""
