"""Read XML as tolerantly as ROS's C++ parser does, within fixed limits."""

import codecs
import re
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from ik_solver_ros.errors import ModelError

MAX_BYTES = 16 * 2**20
MAX_DEPTH = 100
MAX_ELEMENTS = 250_000

# UTF-32 comes first because its little-endian mark begins with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_DECLARED = re.compile(rb"""\s*<\?xml[^>]{0,200}?encoding\s*=\s*["']([\w.-]+)["']""")
_DECLARATION = re.compile(r"\A\s*<\?xml\s[^>]{0,200}>")


def check_size(size: int) -> None:
    """Refuse a description that is larger than any real one."""
    if size > MAX_BYTES:
        raise ModelError(f"the description is over the size limit of {MAX_BYTES // 2**20} MiB")


def decode(data: bytes) -> tuple[str, bool]:
    """The text of a file, and whether its encoding had to be guessed (as Windows-1252)."""
    check_size(len(data))
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    if encoding is None and b"\0" in data[:2]:
        encoding = "utf-16-be" if data[0] == 0 else "utf-16-le"
    if encoding is None and (declared := _DECLARED.match(data)):
        # A declaration that reads as ASCII is not in UTF-16 or UTF-32, whatever it claims.
        encoding = re.sub(r"(?i)^utf-?(16|32).*", "utf-8", declared[1].decode())
    try:
        return data.decode(encoding or "utf-8"), False
    except LookupError:
        raise ModelError(f"the file declares the unknown encoding {encoding!r}") from None
    except UnicodeError:
        return data.decode("cp1252", errors="replace"), True


def without_declaration(text: str) -> str:
    """Decoded text with no byte-order mark or declaration, and its lines numbered as before."""
    return _DECLARATION.sub(lambda found: "\n" * found[0].count("\n"), text.lstrip("\ufeff"))


def parse(text: str) -> Element:
    """The root element, without character data. Prefixes stay in names and need no declaration."""
    check_size(len(text))
    builder = TreeBuilder()
    depth = elements = 0

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal depth, elements
        depth += 1
        elements += 1
        if depth > MAX_DEPTH:
            raise ModelError(f"the XML is nested past the limit of {MAX_DEPTH} levels")
        if elements > MAX_ELEMENTS:
            raise ModelError(f"the XML has more than the limit of {MAX_ELEMENTS} elements")
        builder.start(tag, attributes)

    def end(tag: str) -> None:
        nonlocal depth
        depth -= 1
        builder.end(tag)

    def refuse_entity(name: str, *_: object) -> None:
        raise ModelError(f"the XML declares the entity {name!r}; entity expansion is refused")

    parser = expat.ParserCreate()
    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.EntityDeclHandler = refuse_entity
    # Comments go first, as some exporters put one before the declaration.
    cleaned = without_declaration(_without_comments(text.lstrip("\ufeff"))).rstrip("\0\x1a")
    try:
        parser.Parse(cleaned, True)
    except (expat.ExpatError, UnicodeError) as error:
        raise ModelError(f"the URDF is not well-formed XML: {error}") from None
    return builder.close()


def _without_comments(text: str) -> str:
    """Expat refuses `--` inside a comment, which people write freely."""
    kept, place = [], 0
    opening = re.compile(r"<!--|<!\[CDATA\[")
    while found := opening.search(text, place):
        closing = "-->" if found[0] == "<!--" else "]]>"
        end = text.find(closing, found.end())
        if end < 0:
            break
        kept += [text[place : found.start()], "\n" * text.count("\n", found.start(), end)]
        place = end + len(closing)
    return "".join(kept) + text[place:]
