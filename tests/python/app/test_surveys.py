from poolsieve import lab
from surveys import villages, write_columns


def test_the_page_offers_clusters_comparisons_and_a_threshold(tab, tmp_path):
    path = write_columns(tmp_path / "pools.csv", villages())
    first = tab.open("prevalence").send("give", ("pools.csv", path.read_bytes())).address
    for control in ('name="cluster" value="village"', 'name="compare"', 'name="threshold"'):
        assert control in tab.html
    tab.open(first + "&cluster=village&cluster=site&compare=kind&reference=b&threshold=9")
    options = {"cluster": ["village", "site"], "compare": "kind", "reference": "b"}
    expected = lab.prevalence(path, scale=100, threshold=0.09, **options)
    assert "verdict" in tab.text
    assert tab.client.get(tab.address + "&save=csv").text == expected.csv()
    assert tab.client.get(tab.address + "&save=svg").text == expected.svg()


def test_the_columns_are_still_offered_after_a_refusal(tab, tmp_path):
    path = write_columns(tmp_path / "pools.csv", villages())
    tab.open("prevalence").send("give", ("pools.csv", path.read_bytes()))
    tab.open(tab.address + "&by=village&cluster=village")
    assert "only one cluster" in tab.text
    assert 'name="cluster" value="site"' in tab.html
