"""From a text file's bytes to its characters."""

import codecs
import re
from typing import cast

import charset_normalizer
import pyarrow as pa

from kde_engine.exceptions import DataError

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_MIXED = "utf-8, with a few bytes of cp1252"
_WINDOWS_FALLBACK = "kernelscope-cp1252"
_CONTROL_BYTES = re.compile(rb"[\0-\x08]")
_FULL_WIDTH = str.maketrans("０１２３４５６７８９．－＋", "0123456789.-+")


def _is_mostly_utf8(content: bytes) -> bool:
    """Tell whether most non-ASCII bytes are valid UTF-8, as those of other encodings seldom are."""
    text = content.decode(errors="ignore")
    strays = len(content) - len(text.encode())
    return len(text) - len(text.encode("ascii", "ignore")) > 2 * strays


def _as_windows(error: UnicodeError) -> tuple[str, int]:
    fault = cast(UnicodeDecodeError, error)
    return fault.object[fault.start : fault.end].decode("cp1252", "replace"), fault.end


codecs.register_error(_WINDOWS_FALLBACK, _as_windows)


def _guess(content: bytes) -> str:
    for mark, encoding in _MARKS.items():
        if content.startswith(mark):
            return encoding
    head = content[:4096]
    if head.count(0) > len(head) / 5:  # ASCII in UTF-16 is half zeros
        return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        content.decode()
    except UnicodeDecodeError:
        if _is_mostly_utf8(content):
            return _MIXED
        # Western text has single accented letters, and other scripts have whole words of them.
        words = re.findall(rb"[\x80-\xff]{3,}[^\r\n]*", content[:1_000_000])
        match = charset_normalizer.from_bytes(b"\n".join(words[:200])).best() if words else None
        return match.encoding if match else "cp1252"
    return "utf-8"


def _not_text() -> DataError:
    return DataError("The file is neither text nor a known format. Save the table as CSV.")


def decode(content: bytes, encoding: str | None, notes: list[str]) -> str:
    """Decode a file's bytes, and turn every line ending into a newline."""
    chosen = encoding or _guess(content)
    try:
        text = (
            content.decode("utf-8", _WINDOWS_FALLBACK)
            if chosen == _MIXED
            else content.decode(chosen)
        )
    except LookupError:
        raise DataError(f"There is no encoding {chosen!r}. Try utf-8 or cp1252.") from None
    except UnicodeDecodeError as error:
        if not (encoding or content.startswith(tuple(_MARKS))) and _CONTROL_BYTES.search(content):
            raise _not_text() from None
        raise DataError(
            f"The file is not {chosen} text: byte {error.start:,} does not fit. "
            "Save it as UTF-8, or name its encoding."
        ) from None
    text = text.lstrip("\ufeff").rstrip("\x1a\0")
    if "\0" in text:
        raise _not_text()
    if chosen != "utf-8":
        notes.append(f"The text is read as {chosen}.")
    if re.search("[０-９]", text):
        text = text.translate(_FULL_WIDTH)
    return with_newlines(text)


def with_newlines(text: str) -> str:
    return re.sub(r"\r+\n?", "\n", text) if "\r" in text else text


def _is_plain_utf8(content: bytes) -> bool:
    """Tell, without a copy, whether `decode` would change nothing but the line endings."""
    if b"\0" in content or content.endswith(b"\x1a"):
        return False
    if content.isascii():
        return True
    offsets = pa.array([0, len(content)], pa.int64()).buffers()[1]
    try:
        pa.LargeStringArray.from_buffers(1, offsets, pa.py_buffer(content)).validate(full=True)
    except pa.ArrowInvalid:
        return False
    return not re.search(rb"\xef\xbc[\x90-\x99]|\xef\xbb\xbf\xef\xbb\xbf", content)


def as_utf8(content: bytes, encoding: str | None, notes: list[str]) -> bytes:
    """Return the text in UTF-8. Content that is UTF-8 already keeps its line endings."""
    if encoding in (None, "utf-8") and _is_plain_utf8(content):
        return content
    return decode(content, encoding, notes).encode(errors="replace")
