import pytest
from jinja2 import FileSystemBytecodeCache

from app_driver import Started, Tab, set_up, sheet, tab_on


@pytest.fixture
def folder(tmp_path):
    return tmp_path / "lab"


@pytest.fixture(scope="session")
def compiled(tmp_path_factory):
    """Compiling the templates would be most of each test."""
    return FileSystemBytecodeCache(str(tmp_path_factory.mktemp("templates")))


@pytest.fixture
def new_tab(folder, compiled):
    client = tab_on(folder, compiled).client
    return lambda: Tab(client)


@pytest.fixture
def tab(folder, new_tab):
    """On the list of runs of a lab that is set up."""
    set_up(folder)
    return new_tab().open("")


@pytest.fixture
def pooled(tab, folder):
    """On a run whose plan is final. `files` is its folder."""
    tab.send("start", ("rack.csv", sheet())).step("plan").send("layout").send("accept")
    tab.files = folder / "runs" / tab.run
    tab.design = tab.files / "design.json"
    return tab


@pytest.fixture
def start():
    started = []

    def start(*arguments):
        started.append(Started(*arguments))
        return started[-1]

    yield start
    for each in started:
        each.kill()


@pytest.fixture(scope="module")
def browser():
    from browser_driver import launched

    with launched() as own:
        yield own


@pytest.fixture
def page(browser):
    from browser_driver import watched_page

    with watched_page(browser) as own:
        yield own
