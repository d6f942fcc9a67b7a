"""Turning the bytes of a text file, as people really save it, into text."""

import codecs

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = ["cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp932", "gb18030", "cp949", "big5"]


def decode_text(data: bytes) -> str:
    """The text, with no byte-order mark and with "\\n" line ends. Raises `ValueError` if it is not text."""
    try:
        text = data.decode(_encoding_of(data))
    except UnicodeError:
        raise ValueError("the file is damaged, or is not text") from None
    if "\0" in text:
        raise ValueError("the file is not text")
    return text.lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")


def _encoding_of(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:4096]
    if head.count(0) > len(head) // 4:
        return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        data.decode("utf-8")
    except UnicodeDecodeError:
        return _code_page_of(data)
    return "utf-8"


def _code_page_of(data: bytes) -> str:
    from charset_normalizer import from_bytes

    telling = b"\n".join(line for line in data.splitlines() if not line.isascii())[:20_000]
    chaos = {
        page: match.chaos
        for page in _CODE_PAGES
        for match in from_bytes(telling, cp_isolation=[page], threshold=10.0, enable_fallback=False)
    }
    return min(chaos, key=chaos.__getitem__, default="latin-1")
