import harvest
from benchmarks.forests import generate
from harvest.model.instance import Instance
from harvest.search import least_time
from tests.forests import small


def test_a_limit_that_is_too_short_for_the_forest_is_said_at_once(monkeypatch, caplog):
    large = Instance(generate("forest-3000-1"))
    assert least_time.too_short(large, 2) and not least_time.too_short(large, 60)
    monkeypatch.setattr(least_time, "least_seconds", lambda _: 50)
    said = []
    harvest.plan(small(), seconds=0.1, workers=1, on_progress=lambda *_: said.append(caplog.text))
    assert "takes about 50 s for one whole plan" in said[0]
