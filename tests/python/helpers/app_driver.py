"""A small lab, and ways to work the app: by its forms, or as a process of its own."""

import contextlib
import csv
import http.client
import io
import re
import subprocess
import sys
from functools import cache
from urllib.parse import urlsplit

import numpy as np
from werkzeug.test import Client

import poolsieve as ps
from pages import text_of
from poolsieve import lab
from poolsieve.app._guards import Gate
from poolsieve.app._site import make_site
from poolsieve.layout import well_names
from poolsieve.runs import Workspace

SAMPLES = [f"T{1000 + j}" for j in range(96)]
FLAG = re.compile(r"(?<![\w-])--[a-z]")


def sheet(ids=SAMPLES):
    wells = well_names(96)
    rows = (f"{name},R{j // 96 + 1},{wells[j % 96]}\n" for j, name in enumerate(ids))
    return ("barcode,rack,well\n" + "".join(rows)).encode()


@cache
def _layout(samples, pools):
    return lab.design(samples=samples, pools=pools, weight=4)


def set_up(folder, *, samples=96, pools=36, **more):
    """A lab with a layout, so that no test waits for a plan."""
    folder.mkdir(parents=True, exist_ok=True)
    _layout(samples, pools).write(folder / "layout.json", overwrite=True)
    usual = {"target": ["N"], "control_target": "IC", "prevalence": 0.02, "volume": 10}
    lab.Settings(layout=folder / "layout.json", **usual | more).write(folder / "lab.toml")


def export(design, positives, *, failed=(), turned=False, names=True):
    """A run with a Ct for each target of `positives`, which maps it to samples with Ct 22 alone."""
    design = ps.read_design(design)
    wells = [well.name for well in design.layout.pool_wells]
    cts = {"IC": np.full(design.n_pools, 27.0)}
    for target, ids in positives.items():
        loads = np.where(np.isin(design.sample_ids, ids), ps.Assay().load_of(22), 0)
        cts[target] = np.array(ps.simulate(design, loads=loads, readout="ct", seed=1).results.ct)
    rows = ["well,sample,target,ct" if names else "well,target,ct"]
    for target, own in cts.items():
        own[list(failed)] = np.nan
        for well, pool, ct in zip(wells, design.pool_ids, own[:: -1 if turned else 1], strict=True):
            cell = "Undetermined" if np.isnan(ct) else f"{ct:.2f}"
            rows.append(",".join([well, *[pool] * names, target, cell]))
    return ("\n".join(rows) + "\n").encode()


def called(data, call):
    """From the bytes of a CSV of calls."""
    rows = csv.DictReader(io.StringIO(data.decode()))
    return [row["sample"] for row in rows if row["call"] == call]


class Tab:
    """Opens pages and sends their forms, as a browser without scripts would."""

    def __init__(self, client):
        self.client = client

    def open(self, path):
        start = "" if path.startswith("/key/") else "/key/"
        return self._arrive(self.client.get(start + path, follow_redirects=True))

    def step(self, name):
        return self.open(f"runs/{self.run}/{name}")

    def fetch(self, name):
        return self.client.get(f"/key/runs/{self.run}/{name}")

    def send(self, action, *files, expect=200, **fields):
        """The page's first form for `action`, with the values that it shows."""
        forms = re.findall("<form.*?</form>", self.html, re.DOTALL)
        own = [form for form in forms if f'name="do" value="{action}"' in form]
        assert own, f"no form for {action!r} in: {self.text}"
        data = _values(own[0]) | fields
        data["files"] = [(io.BytesIO(content), name) for name, content in files]
        address = (re.match('<form[^>]* action="([^"]*)"', own[0]) or [None, self.address])[1]
        self._arrive(self.client.post(address, data=data, follow_redirects=True))
        assert self.status == expect, self.text
        return self

    def _arrive(self, response):
        self.status, self.html = response.status_code, response.text
        self.address, self.text = response.request.full_path, text_of(response.text)
        if run := re.search("/runs/([^/]+)/", self.address):
            self.run = run[1]
        assert not FLAG.search(self.text), self.text
        return self


def tab_on(folder, bytecode_cache=None):
    """A tab on a new site, with no server."""
    site = make_site(Workspace(folder))
    site.jinja_env.bytecode_cache = bytecode_cache
    return Tab(Client(Gate(site, "key", 80)))


def _values(form):
    values = {}
    for tag in re.findall("<input [^>]*>|<select .*?</select>", form, re.DOTALL):
        if re.search('type="(file|radio|checkbox)"', tag) and " checked" not in tag:
            continue
        shown = re.search(r'value="([^"]*)"' + " selected" * tag.startswith("<select"), tag)
        name = re.search(' name="([^"]*)"', tag)[1]
        values.setdefault(name, []).append(text_of(shown[1]) if shown else "")
    return values


class Started:
    """`poolsieve app` in a process of its own."""

    def __init__(self, folder, *options):
        command = [sys.executable, "-m", "poolsieve", "app", str(folder), "--no-browser", *options]
        self.process = subprocess.Popen(command, stdout=subprocess.PIPE, text=True)
        self.folder, self.address = folder, self.process.stdout.readline().strip()
        parts = urlsplit(self.address)
        self.port, self.path = parts.port, parts.path
        assert parts.hostname == "127.0.0.1"

    def request(self, method, path, body=None, **headers):
        connection = http.client.HTTPConnection("127.0.0.1", self.port, timeout=60)
        with contextlib.closing(connection):
            named = {name.replace("_", "-"): value for name, value in headers.items()}
            connection.request(method, path, body, named)
            response = connection.getresponse()
            response.text = response.read().decode()
        return response

    def kill(self):
        self.process.kill()
        self.process.wait()
        self.process.stdout.close()
