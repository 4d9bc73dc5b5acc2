"""Decodes an XML file by its byte order mark or its declaration, and states any guess."""

import codecs
import contextlib
import re

from engine.errors import UgfbnError, quoted
from engine.formats.remarks import Remarks
from engine.formats.text import check_size, declared_encoding

_DECLARED = re.compile(r"""\s*<\?xml\s[^>]*?\bencoding\s*=\s*["']([^"'>]*)["']""")
_UNMARKED_UTF32 = {b"<\0\0\0": "utf-32-le", b"\0\0\0<": "utf-32-be"}
_ALIASES = {"windows-31j": "cp932", "ucs-2": "utf-16", "iso-10646-ucs-2": "utf-16", "unicode": "utf-16"}
# Windows writes its larger sets under the names of the standard ones.
_VARIANTS = {
    "iso8859-1": ("cp1252", "iso8859-1"),
    "iso8859-9": ("cp1254", "iso8859-9"),
    "shift_jis": ("shift_jis", "cp932"),
    "gb2312": ("gb18030",),
    "gbk": ("gb18030",),
    "euc_kr": ("cp949",),
    "big5": ("big5", "cp950", "big5hkscs"),
}
# Python has codecs by these names, but they are escapes, not character sets.
_ESCAPES = ("unicode-escape", "raw-unicode-escape", "idna", "punycode", "undefined", "utf-7")
_WESTERN = "cp1252"


def is_xml(content: bytes) -> bool:
    start = content[:20_000].decode(_marked_encoding(content) or "latin-1", "replace")
    return re.match(r"\s*<[?!a-zA-Z]", start) is not None


def decode_xml(content: bytes, source: str, remarks: Remarks, chosen: str | None = None) -> str:
    """Return an XML file's text. `chosen` is an encoding that the user gave, which overrides the file's own."""
    check_size(content, source)
    if chosen:
        if not (codec := _codec(chosen)):
            raise UgfbnError(f"{quoted(chosen)} is not a known encoding.")
        return _decoded(content, codec, source).removeprefix("\ufeff")
    marked = _marked_encoding(content)
    text = _decoded(content, marked, source) if marked else content[:20_000].decode("latin-1")
    declared = found[1].strip() if (found := _DECLARED.match(text)) else ""
    if marked:
        used = marked.removesuffix("-sig").removesuffix("-le").removesuffix("-be")
        is_guess = not (_codec(declared) or "").startswith(used) and bool(declared)
    else:
        text, used = _unmarked_text(content, declared, source)
        is_guess = used != (_codec(declared) if declared else "utf-8")
    if is_guess:
        said = f"declares the encoding {quoted(declared)}" if declared else "declares no encoding"
        title = "Windows-1252" if used == _WESTERN else used.upper()
        remarks.note(
            f"The file {said}, but its bytes are taken to be {title}. If names look wrong, give --encoding", source
        )
    return text


def _marked_encoding(content: bytes) -> str | None:
    return _UNMARKED_UTF32.get(content[:4]) or declared_encoding(content)


def _codec(name: str) -> str | None:
    """Return Python's name for a character set, or None if it has none."""
    plain = name.lower().removeprefix("x-")
    for candidate in (_ALIASES.get(plain, plain), re.sub(r"^(windows|ms)-?", "cp", plain)):
        with contextlib.suppress(LookupError, ValueError):
            if (codec := codecs.lookup(candidate).name) not in _ESCAPES:
                # This fails for codecs that do not give text, such as zlib.
                b"<".decode(codec, "ignore")
                return codec
    return None


def _unmarked_text(content: bytes, declared: str, source: str) -> tuple[str, str]:
    """Return the text of a file with no byte order mark, and the encoding that gave it."""
    codec = _codec(declared) if declared else "utf-8"
    as_utf8 = _attempt(content, "utf-8")
    if codec is None and as_utf8 is None:
        raise UgfbnError(
            f"{source}, line 1: the encoding {quoted(declared)} is not known. Save it as UTF-8, or give --encoding."
        )
    # A declaration that can be read one byte to a letter is not in UTF-16, whatever it says.
    if codec is None or codec == "ascii" or codec.startswith("utf"):
        if as_utf8 is not None:
            return as_utf8, "ascii" if codec == "ascii" and as_utf8.isascii() else "utf-8"
        western = _attempt(content, _WESTERN)
        return western or _decoded(content, "utf-8", source), _WESTERN
    as_declared = _attempt(content, codec)
    if as_utf8 is not None and not as_utf8.isascii() and _was_saved_as_utf8(content, as_utf8, as_declared):
        return as_utf8, "utf-8"
    return as_declared or _decoded(content, codec, source), codec


def _was_saved_as_utf8(content: bytes, as_utf8: str, as_declared: str | None) -> bool:
    """Return whether a file that is valid UTF-8 really is that, though it declares another encoding.

    Editors save as UTF-8 and leave the declaration, and other text is valid UTF-8 only by a rare chance. The exception
    is a few letters of a two-byte set such as GBK, which can pass for two-byte letters of UTF-8.
    """
    return as_declared is None or len(as_declared) == len(content) or max(as_utf8) >= "\u0800"


def _attempt(content: bytes, codec: str) -> str | None:
    for variant in _VARIANTS.get(codec, (codec,)):
        with contextlib.suppress(UnicodeDecodeError):
            return content.decode(variant)
    return None


def _decoded(content: bytes, codec: str, source: str) -> str:
    try:
        return _attempt(content, codec) or content.decode(_VARIANTS.get(codec, (codec,))[-1])
    except UnicodeDecodeError as error:
        line = content[: error.start].decode(codec, "replace").count("\n") + 1
        raise UgfbnError(
            f"{source}, line {line}: these bytes are not text in the encoding {codec.removesuffix('-sig').upper()}. "
            "Save it as UTF-8, or give --encoding."
        ) from None
