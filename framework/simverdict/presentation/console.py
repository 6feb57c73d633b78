"""Plain rules and signs, for a console that does not speak Unicode."""

import codecs
import io
import sys
import unicodedata

# fmt: off
SIGNS = {
    "─": "-", "−": "-", "–": "-", "—": "-", "±": "+/-", "×": "x", "·": "*", "…": "...", "≥": ">=", "≤": "<=",
    "≈": "~", "≠": "!=", "²": "^2", "³": "^3", "√": "sqrt", "½": "1/2", "∞": "inf", "→": "->", "’": "'",
}
# fmt: on
SPELT_OUT = "simverdict.spelt_out"  # the name of a handler of encoding errors


def legible(text: str) -> str:
    """The text as standard output can show it. Tables need this before their columns are measured."""
    encoding = _narrow_encoding(sys.stdout)
    if encoding is None:
        return text
    return text.translate(str.maketrans(SIGNS)).encode(encoding, SPELT_OUT).decode(encoding, "replace")


def spell_out_what_consoles_lack() -> None:
    """A conclusion, a label or a message is an ordinary string, so only the stream can print it safely."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper) and not stream.closed and _narrow_encoding(stream):
            stream.reconfigure(errors=SPELT_OUT)


def _narrow_encoding(stream: object) -> str | None:
    name = codecs.lookup(getattr(stream, "encoding", None) or "utf-8").name
    return None if name.startswith("utf") else name


def _spelling(character: str) -> str:
    if character in SIGNS:
        return SIGNS[character]
    words = unicodedata.name(unicodedata.normalize("NFKC", character)[0], "").split()
    if words[:1] == ["GREEK"] and len(words) == 4:
        letter = words[3].replace("LAMDA", "LAMBDA")
        return letter.lower() if words[1] == "SMALL" else letter.title()
    unaccented = unicodedata.normalize("NFKD", character).encode("ascii", "ignore")
    return (unaccented or character.encode("ascii", "backslashreplace")).decode()


def _spell_out(error: UnicodeError) -> tuple[str | bytes, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    character = error.object[error.start]
    is_raw_byte = "\udc80" <= character <= "\udcff"  # of a file's name, which Python passes through
    plain = character.encode("ascii", "surrogateescape") if is_raw_byte else _spelling(character)
    return plain, error.start + 1


codecs.register_error(SPELT_OUT, _spell_out)
