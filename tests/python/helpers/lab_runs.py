"""Runs that are worked through `poolsieve.runs`, in the small lab of `app_driver`."""

import poolsieve as ps
from app_driver import SAMPLES, export, set_up, sheet
from poolsieve import runs
from poolsieve.runs import Upload


def new_lab(folder, **settings):
    set_up(folder, **settings)
    return runs.Workspace(folder, who="technician")


def pooled(workspace, ids=SAMPLES, **options):
    run = workspace.start(Upload("rack.csv", sheet(ids)), **options)
    runs.plan(run, use_layout=True)
    runs.accept_plan(run)
    return run


def decoded(workspace, ids=SAMPLES, *, lot="L1", **options):
    """The 41st sample is positive. Every pool of the 8th failed, so that it needs a retest."""
    run = pooled(workspace, ids, **options)
    path = run.folder / "design.json"
    data = export(path, {"N": [ids[40]]}, failed=ps.read_design(path).pools_of(7))
    runs.add_results(run, Upload("run.csv", data), lot=lot)
    return run


def retest(run, **cts):
    rows = "".join(f"{sample},{ct or 'Undetermined'}\n" for sample, ct in cts.items())
    runs.add_retests(run, Upload("alone.csv", f"sample,ct\n{rows}".encode()))


def release(run, **options):
    reasons = {finding.code: "looked at the curves" for finding in runs.review(run).findings}
    return runs.release(run, reasons=reasons, **options)


def finished(workspace):
    """T1007 and T1040 are positive, T1093 is not tested, and all are released."""
    run = decoded(workspace)
    runs.exclude(run, "T1093", "clotted")
    runs.worklist_file(run)
    retest(run, T1007=31)
    release(run)
    runs.lims_file(run)
    return run


def calls(run, call):
    return [row.sample for row in runs.results(run) if row.call == call]
