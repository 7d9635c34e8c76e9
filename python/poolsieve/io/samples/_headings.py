"""The columns of sample sheets and rack scans, and what scanners write in place of an id."""

from __future__ import annotations

import re

from poolsieve.io.tables._headings import headings
from poolsieve.io.tables._vocabulary import Vocabulary

SHEETS = Vocabulary(
    headings(
        "row",
        "column",
        "volume",
        sample="samples ids tube",
        plate="sourceplate sampleplate sourceplatebarcode sourceplatename sourcerack * rack rackid "
        "rackbarcode racklabel rackname box boxid srackbc",
        well="sourcewell samplewell sourceposition *",
    ),
    enough=lambda meanings: "sample" in meanings,
)

# Headings that we do not know, by their parts.
NAMES_A_TUBE = re.compile(r"barcode|(?:tube|vial|sample|specimen)(?:id|code|label|name)|2dcode")
NAMES_NO_TUBE = re.compile(r"plate|rack|box|pool|dest|target|type|vol|date|time|status|pos|well")
NAMES_A_RACK = re.compile(
    r"(?:rack|plate|box|labware|container)(?:id|name|barcode|code|label|no)?$"
)
NAMES_A_DESTINATION = re.compile(r"dest|target|pool|^to")

NO_TUBE = re.compile(r"(?:notube|empty|unused|spare|vacant|none|null|na|nosample)[0-9]?|")
NOT_READ = re.compile(
    r"(?:no(?:read|barcode|code|scan|decode)|notread|unread|unreadable|decodeerror|decodefailure|error)[0-9]?"
)
RACK_TITLE = re.compile(
    r"(?:rack|plate)[ _]?(?:id|identifier|barcode|code|name|base name)?\s*[:=\t]\s*(\S.{0,79})",
    re.I,
)
