"""Bytes to text and to XML, in the one place that does it."""

import codecs
import itertools
import os
import re
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NoReturn, TextIO
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from ...core.errors import InputError, stating
from ...core.remedies import change_setting
from ..log import ImportLog
from . import limits

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_DECLARED = re.compile(rb"""\s*<\?xml[^>]*encoding=["']([\w-]+)""")
_NAME_ENCODING = change_setting("Or name its encoding", "encoding")


def check_exists(path: Path) -> None:
    if not os.path.exists(path):  # noqa: PTH110 (Path's raises if the name is too long)
        raise InputError(f"There is no file {path}.")


def read_bytes(path: Path) -> bytes:
    with _readable(path):
        return path.read_bytes()


def read_xml(path: Path) -> bytes:
    with _readable(path):
        limits.check_tags(path.name, [path.open("rb")])
        return path.read_bytes()


def read_text(path: Path, log: ImportLog | None = None) -> str:
    """With a `log` to report it in, a code page is guessed; without, the text is Unicode."""
    return decoded(path.name, read_bytes(path), log)


def decoded(name: str, data: bytes, log: ImportLog | None, declared: str = "") -> str:
    """`declared` is the code page that the file itself names, if any."""
    declared = "" if declared.lower().startswith("utf") else declared
    known = _unicode_form(data) or (log.settings.encoding or declared if log else "utf-8")
    guessed = "" if known else _code_page(data)
    try:
        text = data.decode(known or guessed)
    except (UnicodeError, LookupError):
        cause = f"{name} is not valid {known or guessed} text. Save it as UTF-8."
        raise InputError(cause, *([_NAME_ENCODING] if log else [])) from None
    if "\0" in text.rstrip("\0"):
        raise InputError(f"{name} is not a text file. Check that its ending fits its format.")
    if log and guessed:
        log.note(
            "encoding",
            f"{name} is not UTF-8 and was read as {guessed}. If names look wrong, save it "
            "as UTF-8.",
            _NAME_ENCODING,
        )
    return unicodedata.normalize("NFC", text.lstrip("\ufeff").rstrip("\0\x1a"))


def cell_encoding(name: str, cells: list[bytes], log: ImportLog) -> str:
    """The encoding of these cells of a shapefile that declares none."""
    # A field's width can cut the last letter of UTF-8 in two.
    whole = b"\n".join(re.sub(rb"[\xc2-\xf4]$|[\xe0-\xf4][\x80-\xbf]$", b"", c) for c in cells)
    if not whole.isascii() and _unicode_form(whole) == "utf-8":
        log.note("reading", f"{name} has no .cpg file; its text is UTF-8.")
        return "utf-8"
    guessed = _code_page(b"\n".join(cells))
    log.note(
        "reading" if guessed == "cp1252" else "encoding",
        f"{name} has no .cpg file, and its text was read as {guessed}. If names look wrong, "
        "export it as UTF-8.",
        _NAME_ENCODING,
    )
    return guessed


@contextmanager
def telling_of_guessed_encodings(log: ImportLog) -> Iterator[None]:
    """A refusal names each one, since a wrong guess may be why a column or value is not found."""
    try:
        yield
    except InputError as fault:
        guesses = [each.statement for each in log.decisions if each.topic == "encoding"]
        untold = [each for each in guesses if each not in fault.statements]
        stating(fault, fault.statements + untold)
        raise


@contextmanager
def skimmed(path: Path) -> Iterator[TextIO]:
    """A stream for counting in a file before it is read. Only its ASCII is sure to be right."""
    with _readable(path):
        with path.open("rb") as file:
            encoding = _unicode_form(file.read(2000)) or "latin-1"
        with path.open(encoding=encoding, errors="replace", newline="") as stream:
            yield stream


def occurrences(path: Path, *marks: str) -> int:
    """How often these ASCII marks occur in a text file, without holding it in memory."""
    count, tail, overlap = 0, "", max(map(len, marks))
    with skimmed(path) as stream:
        while chunk := stream.read(2**20):
            text = tail + chunk
            count += sum(text.count(mark) - tail.count(mark) for mark in marks)
            tail = text[-overlap:]
    return count


@contextmanager
def _readable(path: Path) -> Iterator[None]:
    check_exists(path)
    try:
        limits.check_bytes(path.name, path.stat().st_size, limits.MOST_TEXT_BYTES)
        yield
    except OSError as fault:
        raise InputError(f"{path.name} cannot be read: {fault.strerror}.") from None


def _unicode_form(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:2000]
    for zeros, encoding in ((head[1::2], "utf-16-le"), (head[::2], "utf-16-be")):
        if zeros.count(0) > 0.6 * len(zeros):
            return encoding
    try:
        data.decode("utf-8")
    except UnicodeDecodeError:
        return ""
    return "utf-8"


def _code_page(data: bytes) -> str:
    """Western text has lone accents, which detectors misjudge; other scripts have runs of them."""
    runs = re.findall(rb"[\x80-\xff]+", data[:1_000_000])
    if sum(map(len, runs)) <= 2 * len(runs) and not re.search(rb"[\x81\x8d\x8f\x90\x9d]", data):
        return "cp1252"
    from charset_normalizer import from_bytes

    best = from_bytes(data).best()
    return best.encoding if best else "latin-1"


def parse_xml(name: str, data: bytes, log: ImportLog, features: str = "") -> Element:
    """The root, with prefixes cut from all names: ArcGIS uses some that it never declares.

    No document type, entity or schema is read, so the file can name nothing else.
    `features` is a pattern for the tags that count against the limit on rows.
    """
    declared = _DECLARED.match(data)
    text = decoded(name, data, log, declared[1].decode() if declared else "").lstrip()
    if features:
        tags = re.finditer(rf"<(?:[\w.-]+:)?(?:{features})[\s/>]", text)
        limits.check_features(
            name, sum(1 for _ in itertools.islice(tags, limits.MOST_FEATURES + 1))
        )
    builder, depth = TreeBuilder(), 0

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal depth
        depth += 1
        if depth > limits.MOST_NESTING:
            raise limits.nested_too_deeply(name)
        builder.start(_local(tag), {_local(key): value for key, value in attributes.items()})

    def end(tag: str) -> None:
        nonlocal depth
        depth -= 1
        builder.end(_local(tag))

    def refuse(*_: Any) -> NoReturn:
        raise InputError(f"{name} declares a document type, which could name other files.")

    parser = expat.ParserCreate()
    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler, parser.StartDoctypeDeclHandler = builder.data, refuse
    try:
        for at in range(0, len(text), 2**26):
            parser.Parse(text[at : at + 2**26], False)
        parser.Parse("", True)
    except expat.ExpatError as fault:
        raise InputError(f"{name} cannot be read: it is not whole, valid XML ({fault}).") from None
    return builder.close()


def text_of(element: Element | None) -> str:
    return "" if element is None else "".join(element.itertext()).strip()


def _local(name: str) -> str:
    return name.rpartition(":")[2]
