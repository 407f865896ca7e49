"""The ways in which input is refused."""


class HuffError(Exception):
    """Input was refused. The message says where, why and, if there is one, the remedy."""


class CodebookError(HuffError):
    """Lengths, codes or weights make no prefix code, or a message does not fit its code."""


class FormatError(HuffError):
    """Bytes or text do not follow the format that they are read in."""


class NotJpegError(FormatError):
    """There is no JPEG stream in the input."""


class UnsupportedError(HuffError):
    """The input may be valid, but what was asked cannot be done with it."""


class ContainerError(UnsupportedError):
    """A JPEG stream inside another format was to be changed."""


class LimitError(HuffError):
    """The input is beyond one of the documented limits."""


class HuffWarning(UserWarning):
    """A conversion succeeded, but lost something or gave a table that some decoder refuses."""
