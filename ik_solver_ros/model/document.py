"""Read XML as tolerantly as ROS's C++ parser does, within fixed limits."""

import codecs
import html
import re
from xml.etree.ElementTree import Element, SubElement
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
_NAME = r"""[^\s<>/="'!?]+"""
_ATTRIBUTE = re.compile(rf"""\s*({_NAME})\s*=\s*("[^"]*"|'[^']*')""")
_TAG = re.compile(
    rf"<[!?][^>]*>|<\s*(?P<closes>/)?(?P<tag>{_NAME})(?=[\s/>])"
    rf"(?P<attributes>(?:{_ATTRIBUTE.pattern})*)\s*(?P<empty>/)?>"
)
_ENTITY = re.compile(r"&(amp|lt|gt|quot|apos|#\d{1,7}|#x[\da-fA-F]{1,6});")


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
        if data.isascii():  # Then "ANSI" or "unicode" can mean only one thing.
            return data.decode(), False
        raise ModelError(f"the file declares the unknown encoding {encoding!r}") from None
    except UnicodeError:
        return data.decode("cp1252", errors="replace"), True


def without_declaration(text: str) -> str:
    """Decoded text with no byte-order mark or declaration, and its lines numbered as before."""
    return _DECLARATION.sub(lambda found: "\n" * found[0].count("\n"), text.lstrip("\ufeff"))


def parse(text: str) -> tuple[Element, tuple[str, ...]]:
    """The root element, without character data, and warnings.

    Prefixes stay in names and need no declaration.
    """
    check_size(len(text))
    # Comments go first, as some exporters put one before the declaration.
    cleaned = without_declaration(_without_comments(text.lstrip("\ufeff"))).rstrip("\0\x1a")
    try:
        return _parse_strictly(cleaned), ()
    except (expat.ExpatError, UnicodeError) as error:
        complaint = f"the URDF is not well-formed XML: {error}"
    root = _parse_loosely(cleaned)
    if root is None:
        raise ModelError(complaint)
    return root, (f"{complaint}; it was read all the same, as ROS reads it",)


class _Tree:
    """Builds the elements below a made-up `top`, within the limits."""

    def __init__(self) -> None:
        self.top = Element("")
        self.open, self._count = [self.top], 0

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        self._count += 1
        if len(self.open) > MAX_DEPTH:
            raise ModelError(f"the XML is nested past the limit of {MAX_DEPTH} levels")
        if self._count > MAX_ELEMENTS:
            raise ModelError(f"the XML has more than the limit of {MAX_ELEMENTS} elements")
        self.open.append(SubElement(self.open[-1], tag, attributes))

    def end(self, tag: str) -> bool:
        return self.open.pop().tag == tag


def _parse_strictly(text: str) -> Element:
    def refuse_entity(name: str, *_: object) -> None:
        raise ModelError(f"the XML declares the entity {name!r}; entity expansion is refused")

    tree, parser = _Tree(), expat.ParserCreate()
    parser.StartElementHandler, parser.EndElementHandler = tree.start, tree.end
    parser.EntityDeclHandler = refuse_entity
    parser.Parse(text, True)
    return tree.top[0]


def _parse_loosely(text: str) -> Element | None:
    """The first <robot>, if the tags pair up. TinyXML, which ROS uses, asks for little more."""
    tree, place = _Tree(), 0
    while (place := text.find("<", place)) >= 0:
        found = _TAG.match(text, place)
        if found is None:
            return None
        place = found.end()
        if found["tag"] and not found["closes"]:
            pairs = _ATTRIBUTE.findall(found["attributes"])
            attributes = {name: _unquoted(value) for name, value in pairs}
            if len(attributes) < len(pairs):
                return None
            tree.start(found["tag"], attributes)
        if (found["closes"] or found["empty"]) and not tree.end(found["tag"]):
            return None
        if len(tree.open) == 1 and found["tag"] == "robot":
            return tree.top[-1]
    return None


def _unquoted(value: str) -> str:
    return _ENTITY.sub(lambda entity: html.unescape(entity[0]), value[1:-1])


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
