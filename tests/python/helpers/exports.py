"""One made-up plate, as each kind of instrument would export it."""

import io
import math
import zipfile

import poolsieve as ps

CTS = [27.31, None, None, 31.5, None, 35.08]
WELLS = ["A1", "A2", "A3", "B1", "B2", "B3"]
NUMBERS = [1, 2, 3, 13, 14, 15]
ROWS = list(zip([f"P{i}" for i in range(1, 7)], WELLS, NUMBERS, CTS, strict=True))
MATRIX = [
    [1, 1, 1, 0, 0, 0, 0, 0, 0],
    [0, 0, 0, 1, 1, 1, 0, 0, 0],
    [0, 0, 0, 0, 0, 0, 1, 1, 1],
    [1, 0, 0, 1, 0, 0, 1, 0, 0],
    [0, 1, 0, 0, 1, 0, 0, 1, 0],
    [0, 0, 1, 0, 0, 1, 0, 0, 1],
]
BARE = ps.Design.from_matrix(MATRIX)
DESIGN = BARE.replace(layout=ps.Layout(tuple(ps.Well("Pools1", well) for well in WELLS), 96))
RESULTS = ps.Results.from_ct([math.nan if ct is None else ct for ct in CTS], 40)


def alarms(read):
    """The codes of the findings that are more than notes."""
    return [each.code for each in read.findings if each.severity != "note"]


def without_controls(results):
    return ps.Results.from_ct(results.ct, results.cutoff, results.missing)


def text(rows, delimiter=",", end="\n", quote_all=False):
    def cell(value):
        value = str(value)
        if quote_all or delimiter in value or '"' in value:
            return '"' + value.replace('"', '""') + '"'
        return value

    return "".join(delimiter.join(map(cell, row)) + end for row in rows)


def workbook(**sheets):
    import openpyxl

    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append([None if cell == "" else cell for cell in row])
    buffer = io.BytesIO()
    book.save(buffer)
    return buffer.getvalue()


def archive(members):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as packed:
        for name, content in members.items():
            packed.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    return buffer.getvalue()


def save(folder, content, name="file.csv"):
    path = folder / name
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def comma(ct, none=""):
    return none if ct is None else str(ct).replace(".", ",")


def padded(well):
    return f"{well[0]}{int(well[1:]):02}"


def quantstudio_results():
    header = ["Well", "Well Position", "Omit", "Sample Name", "Target Name", "Task", "Reporter"]
    return [
        [*header, "CT", "Ct Mean", "Ct SD", "Quantity", "Ct Threshold"],
        *(
            [
                n,
                well,
                "false",
                pool,
                "N1",
                "UNKNOWN",
                "FAM",
                ct or "Undetermined",
                9,
                0,
                "5,720.5",
                1,
            ]
            for pool, well, n, ct in ROWS
        ),
    ]


def _quantstudio_text():
    setup = [[n, well, pool, "RGB(1,2,3)", "N1"] for pool, well, n, _ in ROWS]
    return text(
        [
            ["* Block Type = 96-Well Block (0.2mL)"],
            ["* Quantification Cycle Method = Ct"],
            [],
            ["[Sample Setup]"],
            ["Well", "Well Position", "Sample Name", "Sample Color", "Target Name"],
            *setup,
            [],
            ["[Results]"],
            *quantstudio_results(),
            [],
            ["[Melt Curve Raw Data]"],
            ["Well", "Well Position", "Reading", "Temperature", "Fluorescence", "", "", "Slope"],
            *([n, well, 1, 60.1, "1,528,988.9", "", "", 12.5] for _, well, n, _ in ROWS),
        ],
        "\t",
        "\r\n",
    )


def quantstudio_sheet():
    preamble = [["Block Type", "96-Well Block (0.2mL)"], *[["Calibration is expired", "No"]] * 42]
    footer = [[], ["Analysis Type", "Singleplex"], ["RQ Min/Max Confidence Level", 95]]
    return [*preamble, [], *quantstudio_results(), *footer]


def _design_and_analysis(*, named):
    header = ["Well", "Well Position", "Omit", "Sample", "Target", "Amp Status", "Cq"]
    rows = [[*header, "Cq Confidence", "Cq Mean"]] + [
        [n, well, "FALSE", pool, "N1", "AMP" if ct else "NO_AMP", ct or "UNDETERMINED", 0.9, 30]
        for pool, well, n, ct in ROWS
    ]
    rows = rows if named else [row[:3] + row[5:] for row in rows]
    return [['# File Name: "run 5.eds'], ["# Block Type: 96-Well 0.2-mL Block"], *rows, [""] * 9]


def _stepone():
    header = ["Well", "Sample Name", "Target Name", "Task", "Cт", "Cт Mean", "ΔCт", "ΔΔCт"]
    rows = [
        [w, p, "N1", "UNKNOWN", comma(ct, "Undetermined"), "9,5", "1,5"] for p, w, _, ct in ROWS
    ]
    footer = [[], ["Analysis Type = Singleplex"], ["Endogenous Control = RP"]]
    return text([["Block Type = 48well"], [], ["[Results]"], header, *rows, *footer], "\t", "\r")


def _sds(*, named):
    header = ["Well", "Sample Name", "Detector Name", "Task", "Ct", "Ct Median", "Ct StdDev"]
    rows = [
        [n, pool if named else "", "N1", "Unknown", ct or "Undetermined", 9, ""]
        for pool, _, n, ct in ROWS
    ]
    footer = [["Slope", "", "cycles/log decade"], ["Y-Intercept", "", ""], [], ["NAP", "LPL"]]
    summary = [
        ["Well", "Sample Name", "Detector Name", "Task", "Qty Mean"],
        [1, "P1", "N1", "", 12],
    ]
    title = [["SDS 2.4", "AQ Results", "1.0"], ["Operator", ""], [], ["Sample Information"]]
    blocks = [header, *rows[:3], *footer, *summary, [], header, *rows[3:], *footer]
    return text(title + blocks, "\t")


def _cfx(none, heading="Cq"):
    header = ["", "Well", "Fluor", "Target", "Content", "Sample", heading, "Cq Mean", "Cq Std. Dev"]
    return [header] + [
        ["", padded(well), "FAM", "", "Unkn", "", ct or none, ct or 0, 0] for _, well, _, ct in ROWS
    ]


def _lightcycler():
    rows = [["True", 255, well, f"Sample {n}", ct or "", "", 0, ""] for _, well, n, ct in ROWS]
    header = ["Include", "Color", "Pos", "Name", "Cp", "Concentration", "Standard", "Status"]
    return text(
        [["Experiment: Run 5  Selected Filter: FAM (465-510)"], header, *rows], "\t", "\r\n"
    )


def _lightcycler_quoted():
    header = ["SamplePos", "Position", "SampleName", "CrossingPoint", "Call", "StatusCodes"]
    rows = [
        [n, w, p, ct or " ", "pdcPositive" if ct else "pdcNegative", ">" * (ct == 35.08)]
        for p, w, n, ct in ROWS
    ]
    return text([header, *rows], "\t", "\r\n", quote_all=True)


def rotor_gene(**blocks):
    rows = [["Excel Analysed Data Export"], ["File", "run.rex"], [], ["Channel", "Threshold"]]
    for channel, cts in blocks.items():
        rows += [[], [f"Quantitative analysis of Cycling A.{channel} (Page 1)"], []]
        rows += [
            ["No.", "Color", "Name", "Type", "Ct", "Ct Comment", "Rep. Ct", "Rep. Ct (95% CI)"]
        ]
        for n, ct in enumerate(cts, 1):
            rows.append([n, 255, f"P{n}", "Unknown", comma(ct), "" if ct else "NEG (NTC)", "9,9"])
    return text(rows, ";", "\r\n", quote_all=True).encode("utf-8-sig")


def rdml(version, runs, *, named=True):
    """`runs` gives each target's `cq` elements."""
    old = version == "1.0"
    names = [pool if named else "unknown" for pool, *_ in ROWS]
    parts = [f'<?xml version="1.0"?><rdml xmlns="http://www.rdml.org" version="{version}">']
    parts += [f'<sample id="{name}"><type>unkn</type></sample>' for name in dict.fromkeys(names)]
    for target in runs:
        dye = f"<dyeId>dye {target}</dyeId>" if old else f'<dyeId id="dye {target}"/>'
        parts.append(f'<target id="{target}"><type>toi</type>{dye}</target>')
    parts.append('<experiment id="e">')
    for target, cqs in runs.items():
        shape = "96-well plate; A1-H12" if old else "<rows>8</rows><columns>12</columns>"
        parts.append(f'<run id="{target}"><pcrFormat>{shape}</pcrFormat>')
        for name, (_, well, n, _), cq in zip(names, ROWS, cqs, strict=True):
            parts.append(
                f'<react id="{well if old else n}"><sample id="{name}"/><data><tar id="{target}"/>'
                f"{cq}<adp><cyc>1</cyc><fluor>0.5</fluor></adp></data></react>"
            )
        parts.append("</run>")
    return "".join([*parts, "</experiment></rdml>"])


def cqs(none):
    return [f"<cq>{ct or none}</cq>" if ct or none else "" for ct in CTS]


def _diomni():
    rows = _design_and_analysis(named=True)
    calls = [["Well", "Sample", "Target", "Call", "Cq"], ["A01", "P1", "N1", "POSITIVE", 27.31]]
    return workbook(**{"Target Call": calls, "Primary_result": rows})


EXPORTS = {
    "quantstudio txt": _quantstudio_text,
    "quantstudio results alone": lambda: text(quantstudio_results(), "\t"),
    "quantstudio csv": lambda: text(row + [""] * (12 - len(row)) for row in quantstudio_sheet()),
    "quantstudio xlsx": lambda: workbook(
        Setup=[["Well", "Sample Name"], [1, "P1"]], Results=quantstudio_sheet()
    ),
    "design and analysis": lambda: text(_design_and_analysis(named=True)),
    "design and analysis, unnamed": lambda: text(_design_and_analysis(named=False)),
    "diomni xlsx": _diomni,
    "stepone": _stepone,
    "stepone, Cyrillic code page": lambda: _stepone().encode("cp1251", "replace"),
    "stepone, Western code page": lambda: _stepone().encode("cp1252", "replace"),
    "sds": lambda: _sds(named=True),
    "sds, numbers only": lambda: _sds(named=False),
    "cfx": lambda: text(_cfx("NaN")),
    "cfx, older": lambda: text(_cfx("N/A", "Threshold Cycle ( C(t) )"), ";").replace(".", ","),
    "cfx xlsx": lambda: workbook(
        **{"0": _cfx(""), "Run Information": [["ID", "7"], ["Name", "x"]]}
    ),
    "lightcycler": _lightcycler,
    "lightcycler, quoted": _lightcycler_quoted,
    "rotor-gene": lambda: rotor_gene(Green=CTS),
    "rdml 1.0": lambda: archive({"rdml_data.xml": rdml("1.0", {"N1": cqs(40.0)})}),
    "rdml 1.1": lambda: archive({"run 5": rdml("1.1", {"N1": cqs(None)}, named=False), "a": "b"}),
    "rdml, bare": lambda: rdml("1.1", {"N1": cqs(100)}),
}
