"""What the three commands share about their standard streams."""

import codecs
import io
import sys
import unicodedata

_HANDLER = "rephase.spell"
_PLAIN = {"Δ": "d", "μ": "mu", "−": "-", "–": "-", "°": " deg", "×": "x", "≤": "<=", "≥": ">="}


def allow_any_encoding() -> None:
    """Spell out what a console's code page lacks, where printing would otherwise fail."""
    codecs.register_error(_HANDLER, _spell)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors=_HANDLER)


def _spell(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    return "".join(map(_in_ascii, error.object[error.start : error.end])), error.end


def _in_ascii(character: str) -> str:
    """ΔV is dV and χ is chi. Any other character is escaped, so that no name is lost."""
    if character in _PLAIN:
        return _PLAIN[character]
    name = unicodedata.name(character, "")
    if name.startswith("GREEK") and " WITH " not in name:
        return name.split()[-1].lower()
    return character.encode("ascii", "backslashreplace").decode()
