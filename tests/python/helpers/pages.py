"""Reading our HTML pages in tests."""

import html
import re


def text_of(markup):
    """The words of some HTML, with single spaces."""
    return " ".join(html.unescape(re.sub("<[^>]*>", " ", markup)).split())


def sections(path):
    """The HTML of each section by its id, and what comes before them as 'top'."""
    body = path.read_text(encoding="utf-8").split("<body>")[1]
    top, *parts = re.split(r'<section id="(\w+)">', body)
    return {"top": top, **dict(zip(parts[0::2], parts[1::2], strict=True))}


def rows_of(markup):
    """The text of each cell of each table row."""
    return [
        [text_of(cell) for cell in re.findall("<t[hd][^>]*>(.*?)</t[hd]>", row, re.DOTALL)]
        for row in re.findall("<tr>(.*?)</tr>", markup, re.DOTALL)
    ]
