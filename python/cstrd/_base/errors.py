"""The exceptions that the library raises on purpose."""


class Error(Exception):
    """Base class of every error that cstrd raises. The message is one line and names the cause."""


class InputError(Error):
    """An image, mask, model, table, ring file or series file cannot be read or used."""


class ParameterError(Error, ValueError):
    """An argument is out of range, of the wrong kind, or at odds with another."""


class OutputError(Error):
    """A file cannot be written. What was there before is untouched."""


class InUseError(OutputError):
    """One file is closed to us, as on Windows while another program has it open. Others can be written."""


class UnsureWarning(UserWarning):
    """A result that a person should look at. A disc or a core has its own `warnings` instead."""


class ReadingNote(UnsureWarning):
    """A reader repaired, guessed or passed over something in a file. The message has the file and line."""
