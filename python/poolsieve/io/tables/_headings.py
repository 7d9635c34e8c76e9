"""The one list of headings, for every kind of file and every maker.

They are `key`s: lower case, without spaces and punctuation. In each meaning the best comes first.
"""

from __future__ import annotations

import re

from poolsieve._text import plain

HEADINGS = {
    "pool": "poolid pool poolname poolnumber poolno poolnr poolnum poolindex poolbarcode "
    "pooledsamplebarcode pooledsampleid",
    "sample": "sampleid samplebarcode sourcesamplebarcode sourcesampleid barcode tubebarcode "
    "tubecode tubeid specimenid specimenbarcode accession accessionnumber accessionno accessionid "
    "sample samplename specimen samplecode samplenumber sampleno sampleindex sampleids barcodes "
    "labid id patientid name identifier spositionbc",
    "well": "wellposition wellpos well wellid wellname position pos wellnumber wellno welllocation "
    "wellset samplelocation tubeposition rackposition locationcell spositionid",
    "row": "row locationrow",
    "column": "column col locationcolumn",
    "tube": "no tube tubeno",
    "plate": "plate plateid platename platenumber plateno platebarcode",
    "target": "targetname target detectorname detector gene genename assayname assay analyte "
    "pathogen analytename assayitem fammgbname evagreenname testpathogenname pathogenname "
    "testtargetacronym targetacronym testtargetname testtarget",
    "channel": "fluor reporter dye fluorophore channel filter filtercomb",
    "task": "task sampletype type welltype content assayrole property",
    "ct": "ct cq cp thresholdcyclect thresholdcycle cyclethreshold ctvalue cqvalue cpvalue "
    "ctvalues quantificationcycle ctwert valeurct valorct crt crossingpoint ctdrn ctdr cqdrn cqdr "
    "cq\u2206r cq\u2206rn cq\u03b4r cq\u03b4rn cq?r cq?rn",
    "result": "result results poolresult testresult retestresult outcome interpretation positive "
    "detected value retest",
    "call": "call analyteresult",
    "amp": "ampstatus",
    "status": "status statuscodes statusdesc ctcomment",
    # Of the whole test: only its failure counts.
    "overall": "overallresult validity interpretiveresult autointerpretation qc qcresult qcstatus",
    "quality": "ctcall",  # Of the Ct: only its failure beside a Ct counts.
    "omit": "omit omitted exclude excluded",
    "include": "include inc",
    "size": "poolsize size groupsize samplesperpool numinpool numberinpool noinpool ninpool inpool",
    "date": "collectiondate datecollected collectdate sampledate samplingdate trapdate date "
    "testdate",
    "volume": "volumeul volume\u03bcl volul vol\u03bcl volume vol samplevolume samplevolumeul "
    "samplevolume\u03bcl availablevolume availablevolumeul volumeml volml",
}

WIDE = "ct of "
"""Starts the meaning of a column that holds one target's Cts."""
REPLICATE = re.compile(r"rep(?:licate)?[0-9]+")

_CT = r"(?:c\(t\)|ct|c\u0442|cq|cp)(?:[ _]value)?"
_CT_OF = re.compile(rf"{_CT}(?:[\s_:.,(\[-]+|(?=[0-9]))(.+?)[)\]]?|(.+?)[\s_.(-]+{_CT}\)?", re.I)
_GARBLED_CT = re.compile(r"C(?:_|[^\x00-\x7f]{1,6})")  # Its Cyrillic letter, in any code page.
_STATISTIC = re.compile(
    r"\b(?:mean|avg|average|median|sd|se|std|stdev|stddev|dev|err|error|cv|conf|confidence|ci|"
    r"threshold|cutoff|cut|comment|auto|automatic|delta|d|dd|adjusted|equivalent|method|min|max|"
    r"alone|expected|call|quality|score)\b"
    r"|^(?:rep\W*|no)$|[\u03b4\u2206?]"
)


def headings(*meanings: str, **own: str) -> dict[str, str]:
    """The headings of these meanings, for a `Vocabulary`.

    `own` are those that only one kind of file has. They follow the common ones of their meaning,
    or stand around a `*` for those.
    """
    found = {meaning: HEADINGS[meaning] for meaning in meanings}
    for meaning, words in own.items():
        joined = (words if "*" in words else f"* {words}").replace("*", HEADINGS.get(meaning, ""))
        found[meaning] = " ".join(dict.fromkeys(joined.split()))
    return found


def is_statistic(name: str) -> bool:
    return _STATISTIC.search(plain(name).replace("_", " ")) is not None


def ct_of(heading: str) -> str | None:
    """A heading such as 'C(t) E' or 'N1 Cq' holds one target's Cts; 'Cq Mean' does not."""
    if _GARBLED_CT.fullmatch(heading):
        return "ct"
    match = _CT_OF.fullmatch(heading)
    name = (match[1] or match[2]) if match else ""
    return WIDE + name if name and not is_statistic(name) else None
