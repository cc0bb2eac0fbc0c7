"""Measure JSON as it arrives, without parsing it: parsed, it can take 30 times its size."""

import numpy as np

_BEFORE_THE_START = b" \t\r\n\x00\xef\xbb\xbf\xfe\xff"  # Space, and byte-order marks.
_NOT_STRUCTURE = bytes(set(range(256)) - set(b'"[]{},'))
_AS_STEPS = bytes.maketrans(b"[{]}", b"\x01\x01\xff\xff")  # +1 and −1, as signed bytes.


class JsonShape:
    """The depth and size of the JSON fed so far. Both stay 0 for text of any other kind."""

    def __init__(self) -> None:
        self.depth = 0
        """The most arrays and objects that were open at once."""
        self.values = 0
        """Each value but the outermost follows a comma or an opening bracket, so these count."""
        self._is_json: bool | None = None
        self._open = 0
        self._in_string = False
        self._backslash = b""

    def feed(self, chunk: bytes) -> None:
        if self._is_json is None and (start := chunk.lstrip(_BEFORE_THE_START)):
            self._is_json = start.startswith((b"[", b"{"))
        if not self._is_json:
            return
        marks = self._outside_strings(chunk)
        self.values += marks.count(b",") + marks.count(b"[") + marks.count(b"{")
        if steps := marks.translate(_AS_STEPS, b","):
            levels = np.frombuffer(steps, np.int8).cumsum()
            self.depth = max(self.depth, self._open + int(levels.max()))
            self._open += int(levels[-1])

    def _outside_strings(self, chunk: bytes) -> bytes:
        """The brackets and commas that are not within a string."""
        text = self._backslash + chunk
        if b"\\" in text:  # Without its zero bytes, UTF-16 reads as ASCII does.
            text = text.replace(b"\x00", b"").replace(b"\\\\", b"").replace(b'\\"', b"")
        self._backslash = b"\\" if text.endswith(b"\\") else b""
        # Dropping adjacent quotes leaves every mark on its side, and few pieces to split into.
        pieces = text.translate(None, _NOT_STRUCTURE).replace(b'""', b"").split(b'"')
        outside = b"".join(pieces[self._in_string :: 2])
        self._in_string ^= len(pieces) % 2 == 0
        return outside
