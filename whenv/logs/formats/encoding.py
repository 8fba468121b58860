"""The encoding of a text file."""

import codecs
import re
from typing import BinaryIO, NamedTuple

import charset_normalizer

_MARKS = {
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF32_LE: "utf-32",  # before UTF-16, whose mark it starts with
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_CODE_PAGES = [f"cp{page}" for page in (*range(1250, 1259), 874, 932, 949, 950)] + ["gb18030"]
_CHUNK = 2**20


class Encoding(NamedTuple):
    name: str
    guessed: bool = False  # The file has no byte order mark, and is not valid UTF-8.
    doubtful: bool = False  # The guess is good enough to split cells, but not to spell items.


def detect_encoding(stream: BinaryIO) -> Encoding:
    """The encoding that a file marks, else UTF-8 if all of it is that, else a guess."""
    stream.seek(0)
    head = stream.read(4096)
    name = next((name for mark, name in _MARKS.items() if head.startswith(mark)), "utf-8")
    if not name.startswith("utf-8"):
        return Encoding(name)
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 and min(even, odd) < len(head) / 16:
        return Encoding("utf-16-be" if even > odd else "utf-16-le")
    stream.seek(0)
    decoder = codecs.getincrementaldecoder("utf-8")()
    try:
        while chunk := stream.read(_CHUNK):
            decoder.decode(chunk)
        decoder.decode(b"", final=True)
    except UnicodeDecodeError:
        return _guess(_foreign_words(stream), name)
    return Encoding(name)


def _foreign_words(stream: BinaryIO) -> bytes:
    """A sample of the cells that are not ASCII: codes and dates would drown the evidence."""
    stream.seek(0)
    cells: dict[bytes, None] = {}
    while len(cells) < 2000 and (chunk := stream.read(_CHUNK)):
        if not chunk.isascii():
            found = re.split(rb'[\r\n\t,;"]', chunk)
            cells |= {cell: None for cell in found if not cell.isascii()}
    return b"\n".join(cells)[: 2**16]


def _guess(sample: bytes, utf8: str) -> Encoding:
    as_utf8 = sample.decode(errors="replace")
    broken = as_utf8.count("\ufffd")
    if utf8 == "utf-8-sig" or len(re.findall(r"[^\0-\x7f]", as_utf8)) >= 2 * broken:
        return Encoding(utf8, guessed=True, doubtful=True)
    if _is_western(sample.decode("cp1252", errors="replace")):
        return Encoding("cp1252", guessed=True)
    best = charset_normalizer.from_bytes(sample, cp_isolation=_CODE_PAGES).best()
    if best is None:
        return Encoding("cp1252", guessed=True, doubtful=True)
    return Encoding(best.encoding, guessed=True, doubtful=best.coherence < 0.5)


def _is_western(text: str) -> bool:
    """Whether accents come singly or in pairs, and no odd sign stands inside a word.

    The detector needs prose, and takes a few Western product names for other languages.
    """
    return not re.search(r"\ufffd|[^\0-\x7f]{3}|[^\W\d][¡-¬¯-³¶\xb8-¿][^\W\d]|Ã[^\0-\x7f]", text)
