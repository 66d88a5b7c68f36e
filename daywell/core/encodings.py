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
_UNTYPED = "[ｦ-ﾟ]|[\u0e01-\u0e4e][\u0e50-\u0e59][\u0e01-\u0e4e]"
_COMMON_HANGUL = (
    "가간감강개거걷것게결경계고공과관교구국군권규그근금기김나날남내년노누눕는니다단달당대더데도동되된두드들등라래량러"
    "력로록료르른를름리마만말맥면명모목무문물미민바박반발방배번법변병보복부분비사산상생서석선설성세소송수숙순스습승시"
    "식신실심아안앉압야약양어없에여연영예오온요용우운원위유윤으은을음의이인일임있자작잠장재저적전점정제조종주준중지진"
    "집짜차책철체최치하학한할합해행현형혈호홍화환활황회훈휴희"
)
"""The same bytes often pass for Chinese and for Korean. Most of true Korean is in these syllables."""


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

    # Nearly any bytes pass for half-width katakana, or for Thai with digits inside its words, which nobody types.
    matches = (match for match in from_bytes(words, cp_isolation=_CODE_PAGES) if not re.search(_UNTYPED, str(match)))
    likeliest = next((match.encoding for match in matches), "cp1252")
    if likeliest in ("cp949", "gbk") and not any(
        "\ufffd" in words.decode(each, "replace") for each in ("cp949", "gbk")
    ):
        korean = [letter for letter in words.decode("cp949") if not letter.isascii()]
        return "cp949" if sum(letter in _COMMON_HANGUL for letter in korean) > len(korean) / 3 else "gbk"
    return likeliest


def decode(content: bytes) -> str:
    return decode_as(content, wide_encoding(content) or narrow_encoding(content)).removeprefix("\ufeff")


def decode_as(content: bytes, encoding: str) -> str:
    """A stray byte in UTF-8 was typed or pasted in on Windows, and is read as cp1252."""
    if encoding != "utf-8":
        return content.decode(encoding, "replace")
    text = content.decode(encoding, "surrogateescape")
    if text.isascii():
        return text
    return re.sub("[\udc80-\udcff]", lambda byte: bytes([ord(byte[0]) - 0xDC00]).decode("cp1252", "replace"), text)
