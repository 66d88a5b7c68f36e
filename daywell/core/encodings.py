"""The encoding of text that does not declare one."""

import codecs
import re

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = ["cp1250", "cp1251", "cp1252", "cp1253", "cp1255", "cp1256", "cp874", "cp932", "cp949", "cp950", "gbk"]


def wide_encoding(head: bytes) -> str | None:
    """UTF-16 or UTF-32, by the mark or by the zero in every other byte."""
    for mark, name in _MARKS:
        if head.startswith(mark):
            return name
    even, odd = head[0:2000:2], head[1:2000:2]
    for zeros, letters, name in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if zeros.count(0) > 0.7 * len(zeros) and letters.count(0) < 0.05 * len(letters):
            return name
    return None


def narrow_encoding(content: bytes) -> str:
    """UTF-8 if it mostly is, and else the likeliest Windows code page.

    Western text has its accents singly, among ASCII letters. Only other scripts are left to statistics, which
    on a few words would take French for Polish.
    """
    if content.isascii():
        return "utf-8"
    words = b" ".join(dict.fromkeys(re.findall(rb"[\x80-\xff][\x40-\xff]*", content)[:5000]))
    text = words.decode("utf-8", "replace")
    if text.count("\ufffd") <= sum(letter > "\x7f" for letter in text) / 4:
        return "utf-8"
    if not re.search(rb"[\x80-\xff]{4}", words):
        return "cp1252"
    high = bytes(byte for byte in words if byte > 0x7F)
    if min(high) >= 0xA8 and sum(byte >= 0xE0 for byte in high) > 0.75 * len(high):  # Small Cyrillic letters.
        return "cp1251"
    from charset_normalizer import from_bytes

    # Nearly any bytes pass for half-width katakana, which nobody types.
    matches = (match for match in from_bytes(words, cp_isolation=_CODE_PAGES) if not re.search("[ｦ-ﾟ]", str(match)))
    return next((match.encoding for match in matches), "cp1252")


def decode(content: bytes) -> str:
    return content.decode(wide_encoding(content) or narrow_encoding(content), "replace").removeprefix("\ufeff")
