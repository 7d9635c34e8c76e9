"""XML within limits, as a tree without namespaces."""

from __future__ import annotations

import io
from collections.abc import Callable
from typing import TYPE_CHECKING

from poolsieve._errors import StrPath, file_error
from poolsieve.io.tables._bytes import MAX_XML_ELEMENTS
from poolsieve.io.tables._cells import clean

if TYPE_CHECKING:
    from xml.etree.ElementTree import Element


def parse(
    path: StrPath, document: bytes | str, finish: Callable[[Element], None] = lambda element: None
) -> Element:
    """The root. `finish` sees each element once it is whole, and may prune it."""
    from defusedxml import DefusedXmlException
    from defusedxml.ElementTree import ParseError, iterparse

    if _elements(document) > MAX_XML_ELEMENTS:
        raise file_error(
            path, f"is over the limit of {MAX_XML_ELEMENTS:,} XML elements; export CSV"
        )
    stream = io.BytesIO(document) if isinstance(document, bytes) else io.StringIO(document)
    try:
        for _, element in iterparse(stream, ("end",), forbid_dtd=True):
            element.tag = element.tag.rpartition("}")[2]
            finish(element)
    except DefusedXmlException:
        raise file_error(path, "declares a DTD or XML entities; export it again") from None
    except (ParseError, ValueError, LookupError) as error:
        raise file_error(path, f"is cut short or damaged ({error}); export it again") from None
    root: Element = element
    return root


def _elements(document: bytes | str) -> int:
    """At least the number of elements: the tags that are not closing ones."""
    if isinstance(document, str):
        return document.count("<") - document.count("</")
    return document.count(b"<") - max(document.count(b"</"), document.count(b"<\0/"))


def id_of(element: Element) -> str:
    return clean(element.get("id", ""))


def text_of(element: Element, child: str) -> str:
    return clean(element.findtext(child) or "")
