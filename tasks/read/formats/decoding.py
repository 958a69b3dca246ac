"""Which encoding a text file is in."""

import codecs
import re
from pathlib import Path
from typing import TextIO

from schemas.errors import RefusedFile
from tasks.read.formats.sheets import ReadContext

BLOCK_BYTES = 2**22
MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
NON_LATIN_PAGES = [
    "cp1251",
    "cp1253",
    "cp1255",
    "cp1256",
    "cp874",
    "koi8_r",
    "gb18030",
    "cp932",
    "cp949",
    "cp950",
]
STRAY_BYTES = "feederlife_stray_bytes"


def _as_western(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    byte = error.object[error.start : error.start + 1]
    return byte.decode("cp1252", "ignore") or byte.decode("latin-1"), error.start + 1


codecs.register_error(STRAY_BYTES, _as_western)


def _first_block_not_utf8(path: Path) -> bytes | None:
    with path.open("rb") as stream:
        while block := stream.read(BLOCK_BYTES) + stream.readline(BLOCK_BYTES):
            try:
                block.isascii() or codecs.getincrementaldecoder("utf-8")().decode(
                    block, block.endswith(b"\n") or not stream.peek(1)
                )
            except UnicodeDecodeError:
                return block
    return None


def _guess(block: bytes) -> str:
    decoded = block.decode("utf-8", "replace")
    broken = decoded.count("\ufffd")
    if len(re.findall(r"[^\x00-\x7f]", decoded)) - broken > 2 * broken:
        return "utf-8"
    # Western accents stand alone among plain letters; other scripts come in runs.
    runs = re.findall(rb"[\x80-\xff]+", block)
    if sum(len(run) for run in runs if len(run) > 2) < 0.3 * sum(map(len, runs)):
        return "cp1252"
    from charset_normalizer import from_bytes

    phrases = dict.fromkeys(re.findall(rb"[^,;\t\r\n\"]*[\x80-\xff][^,;\t\r\n\"]*", block[:500_000]))
    best = from_bytes(b" ".join(list(phrases)[:2000] * 4), cp_isolation=NON_LATIN_PAGES).best()
    return best.encoding if best else "cp1252"


def find_encoding(path: Path, context: ReadContext) -> tuple[str, str]:
    """The encoding, and the error handler to read it with. A byte-order mark outranks the setting."""
    with path.open("rb") as stream:
        head = stream.read(4096)
    for mark, name in MARKS.items():
        if head.startswith(mark):
            return name, STRAY_BYTES if name == "utf-8-sig" else "strict"
    if context.options.encoding:
        return context.options.encoding, "strict"
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 8 and min(even, odd) < max(even, odd) / 10:
        return "utf-16-le" if odd > even else "utf-16-be", "strict"
    if len(re.findall(rb"[\x00-\x08\x0e-\x19]", head)) > len(head) / 25:
        raise RefusedFile("it is not text, a workbook, Parquet, gzip or zip. Export it as CSV or xlsx.")
    block = _first_block_not_utf8(path)
    if block is None:
        return "utf-8", "strict"
    name = _guess(block)
    guess = "UTF-8 with stray cp1252 bytes" if name == "utf-8" else name
    context.note(f"encoding guessed as {guess}; set encoding if names look wrong")
    return name, STRAY_BYTES


def open_text(path: Path, encoding: tuple[str, str]) -> TextIO:
    """Every kind of line end reads as a line feed."""
    return path.open(encoding=encoding[0], errors=encoding[1])
