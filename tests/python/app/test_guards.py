"""Each guard, against the app that the test started."""

import re
import socket
import sys

import psutil
import pytest

from app_driver import Started, set_up
from command_line import run
from poolsieve.app._guards import MOST_BYTES
from poolsieve.app._site import make_site
from poolsieve.runs import Workspace

FORM = "application/x-www-form-urlencoded"


@pytest.fixture(scope="module")
def app(tmp_path_factory):
    folder = tmp_path_factory.mktemp("lab")
    set_up(folder)
    started = Started(folder)
    started.token = re.search('"token" value="(.*?)"', started.request("GET", started.path).text)[1]
    yield started
    started.kill()


def runs(app):
    return len(list(app.folder.glob("runs/*")))


def example(app, token=None, **headers):
    body = f"do=example&token={app.token if token is None else token}"
    return app.request("POST", app.path, body, Content_Type=FORM, **headers)


def test_it_listens_on_this_computer_only(app):
    process = psutil.Process(app.process.pid)
    sockets = [s for p in (process, *process.children()) for s in p.net_connections()]
    assert [tuple(s.laddr) for s in sockets if s.status == "LISTEN"] == [("127.0.0.1", app.port)]
    assert re.fullmatch(r"/[0-9a-f]{32}/", app.path)


def test_every_page_needs_the_key(app, tmp_path):
    rules = make_site(Workspace(tmp_path)).url_map.iter_rules()
    paths = [re.sub("<.*?>", "1", rule.rule) for rule in rules]
    assert len(paths) > 15
    for path in [*paths, "/nowhere"]:
        for key in ("", "/" + "0" * 32, app.path[:-2], "/%C3%A9"):
            for method in ("GET", "POST"):
                response = app.request(method, key + path)
                assert response.status == 403
                assert app.path.strip("/") not in response.text
    assert app.request("GET", app.path).status == 200


def test_another_name_for_this_computer_is_refused(app):
    assert app.request("GET", app.path, Host=f"lab.example:{app.port}").status == 403
    assert app.request("GET", app.path, Host="127.0.0.1").status == 403
    assert app.request("GET", app.path, Host=f"localhost:{app.port}").status == 200


@pytest.mark.parametrize(
    "wrong",
    [
        {"Origin": "http://lab.example"},
        {"Origin": "null"},
        {"Origin": "http://127.0.0.1"},
        {"Sec_Fetch_Site": "cross-site"},
        {"Sec_Fetch_Site": "same-site"},
        {"token": ""},
        {"token": "%C3%A9"},
    ],
    ids=str,
)
def test_a_form_from_elsewhere_does_nothing(app, wrong):
    before = runs(app)
    assert example(app, **wrong).status == 403
    assert runs(app) == before


def test_our_own_form_is_taken(app):
    before, origin = runs(app), f"http://127.0.0.1:{app.port}"
    assert example(app, Origin=origin, Sec_Fetch_Site="same-origin").status == 303
    assert runs(app) == before + 1


def test_pages_may_load_only_our_own_files(app):
    for path in (app.path, app.path + "nowhere", "/"):
        response = app.request("GET", path)
        policy = response.getheader("Content-Security-Policy")
        assert "default-src 'none'" in policy
        assert "frame-ancestors 'none'" in policy
        assert set(re.findall(r"(?<= )[^ ;]+(?=;|$)", policy)) == {"'none'", "'self'"}
        assert response.getheader("X-Content-Type-Options") == "nosniff"
        assert response.getheader("Referrer-Policy") == "same-origin"


def test_a_large_upload_is_refused(app):
    before = runs(app)
    kind = "multipart/form-data; boundary=x"
    response = app.request("POST", app.path, bytes(MOST_BYTES + 1), Content_Type=kind)
    assert (response.status, runs(app)) == (413, before)
    assert "too large" in response.text


@pytest.mark.parametrize(
    "path",
    [
        "runs/../samples",
        "runs/..%5C..%5Clab.toml/samples",
        "static/../_site.py",
        "prevalence?file=lab.toml",
        "prevalence?file=../lab.toml&save=csv",
    ],
)
def test_an_address_never_names_a_file(app, path):
    assert app.request("GET", app.path + path).status == 404


def test_a_port_in_use_is_named(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as own:
        port = own.getsockname()[1]
        assert f"port {port} " in run("app", tmp_path, "--port", port, expect=2).err


@pytest.mark.parametrize("package", ["flask", "waitress"])
def test_a_missing_extra_says_what_to_install(tmp_path, monkeypatch, package):
    monkeypatch.setitem(sys.modules, package, None)
    error = run("app", tmp_path / "lab", expect=2).err
    assert package in error
    assert 'pip install ".[app]"' in error
    assert not (tmp_path / "lab").exists()


@pytest.mark.parametrize("back", ["http://lab.example/", "//lab.example/", "/"])
def test_a_new_name_leads_back_only_to_our_own_pages(app, back):
    body = f"token={app.token}&who=a%3Bb&back={back}"
    response = app.request("POST", app.path + "who", body, Content_Type=FORM)
    assert response.getheader("Location") == app.path
    assert f"Path={app.path[:-1]};" in response.getheader("Set-Cookie")
