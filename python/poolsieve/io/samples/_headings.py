"""What the headings and the stand-in words of sample sheets and rack scans mean, as `key`s."""

from __future__ import annotations

import re

from poolsieve.io.tables._ids import SAMPLE_HEADINGS
from poolsieve.io.tables._table import Vocabulary

_COMMON = {
    "id": SAMPLE_HEADINGS + " samples ids tube",
    "plate": "sourceplate sampleplate sourceplatebarcode sourceplatename sourcerack plate plateid "
    "platename platebarcode platenumber plateno rack rackid rackbarcode racklabel rackname box "
    "boxid",
    "well": "sourcewell samplewell sourceposition wellposition well wellid wellname position pos "
    "tubeposition rackposition",
    "row": "row",
    "column": "column col",
    "volume": "volumeul volume\u03bcl volul vol\u03bcl volume vol samplevolume "
    "samplevolumeul samplevolume\u03bcl availablevolume availablevolumeul volumeml volml",
}
_OF_MAKERS = {
    "Thermo VisionMate": {"well": "locationcell", "row": "locationrow", "column": "locationcolumn"},
    "Hamilton": {"id": "spositionbc", "well": "spositionid", "plate": "srackbc"},
}
SHEET_HEADINGS = {
    meaning: " ".join([keys, *(own.get(meaning, "") for own in _OF_MAKERS.values())]).strip()
    for meaning, keys in _COMMON.items()
}

SHEETS = Vocabulary(SHEET_HEADINGS, enough=lambda meanings: "id" in meanings)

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
CONTROL = re.compile(
    r"(?:ntc|blank|(?:neg|negative|pos|positive|notemplate|extraction)(?:control|ctrl|ctl))[0-9]{0,3}"
    r"|nc|pc|water|h2o|neg|pos|control|ctrl"
)
RACK_TITLE = re.compile(
    r"(?:rack|plate)[ _]?(?:id|identifier|barcode|code|name|base name)?\s*[:=\t]\s*(\S.{0,79})",
    re.I,
)
