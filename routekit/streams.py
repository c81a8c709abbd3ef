"""The standard streams, which threads share, readers close and terminals cannot always show."""

import codecs
import errno
import io
import os
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, redirect_stdout
from threading import RLock
from typing import Any

from routekit.errors import InputError

STDIN, STDOUT, STDERR = 0, 1, 2
_SPELL_OUT = "routekit-spell-out"
_IN_ASCII = {"≤": "<=", "≥": ">=", "→": "->", "…": "...", "×": "x", "±": "+/-", "°": " deg"}  # noqa: RUF001
# A closed pipe, a terminal that hung up, a closed descriptor, and a closed pipe on Windows.
_NO_READER = {errno.EPIPE, errno.ECONNRESET, errno.EIO, errno.EBADF, errno.EINVAL}


def _spell_out(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    lacking = error.object[error.start : error.end]
    return "".join(_IN_ASCII.get(char) or ascii(char)[1:-1] for char in lacking), error.end


codecs.register_error(_SPELL_OUT, _spell_out)


def as_shown(text: str) -> str:
    """The text as standard output will show it, so that a table can be laid out around it."""
    if text.isascii():
        return text
    encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
    return text.encode(encoding, _SPELL_OUT).decode(encoding)


class _Forgiving(io.RawIOBase):
    """Drops what nobody is left to read."""

    def __init__(self, stream: Any, holds_answer: bool) -> None:
        # The stream is kept, since collecting it would close its file.
        self._stream, self._holds_answer = stream, holds_answer
        self._file = getattr(stream.buffer, "raw", stream.buffer)
        self.name = stream.name

    def writable(self) -> bool:
        return True

    def fileno(self) -> int:
        return int(self._file.fileno())

    def isatty(self) -> bool:
        return bool(self._file.isatty())

    def write(self, data: Any) -> Any:
        try:
            return self._file.write(data)
        except OSError as error:
            _lead_nowhere(self.fileno())
            if self._holds_answer and error.errno not in _NO_READER:
                problem = f"standard output cannot be written ({error.strerror}); send it elsewhere"
                raise InputError(problem) from None
            return len(data)


def _lead_nowhere(descriptor: int) -> None:
    nowhere = os.open(os.devnull, os.O_RDWR)
    if nowhere == descriptor:
        os.set_inheritable(descriptor, True)
    else:
        os.dup2(nowhere, descriptor)
        os.close(nowhere)


def protect_streams(*, holds_answer: bool) -> None:
    """From now on, printing fails neither on a character nor for want of a reader.

    If standard output holds the answer, any other failure to write it raises InputError.
    """
    for descriptor in (STDIN, STDOUT, STDERR):
        try:
            os.fstat(descriptor)
        except OSError:
            # Or the next file to be opened would take its number, and get what is printed.
            _lead_nowhere(descriptor)
    sys.stdout = _protected(sys.stdout, STDOUT, holds_answer)
    sys.stderr = _protected(sys.stderr, STDERR, False)


def _protected(stream: Any, descriptor: int, holds_answer: bool) -> io.TextIOWrapper:
    stream = stream or os.fdopen(descriptor, "w", closefd=False)
    stream.flush()
    buffer = io.BufferedWriter(_Forgiving(stream, holds_answer))
    return io.TextIOWrapper(buffer, stream.encoding, _SPELL_OUT, line_buffering=True)


class _Diversion:
    """The first thread in diverts standard output, and the last one out puts it back."""

    def __init__(self) -> None:
        self._lock, self._users, self._undo = RLock(), 0, ExitStack()

    @contextmanager
    def __call__(self) -> Iterator[None]:
        with self._lock:
            if not self._users:
                self._undo.enter_context(redirect_stdout(sys.stderr))
            self._users += 1
        try:
            yield
        finally:
            with self._lock:
                self._users -= 1
                if not self._users:
                    self._undo.close()


printing_to_stderr = _Diversion()
