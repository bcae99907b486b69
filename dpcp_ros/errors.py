"""The errors that the package raises on purpose. Each message is one line that names the cause."""


class DpcpError(Exception):
    """Base of every error that is the input's fault and not the program's."""


class ConfigError(DpcpError, ValueError):
    """A setting has the wrong type or is out of range."""


class InputError(DpcpError, ValueError):
    """An array has the wrong shape, type or content."""
