import pytest

from engine import UgfbnError, evaluate
from engine.formats.loading import load_bytes
from engine.formats.options import ReadOptions
from tests.support.spreadsheets import Spreadsheet


def reliability_and_model(content, name):
    model = load_bytes(content, name, ReadOptions())
    return evaluate(model).reliability[0], model


@pytest.mark.slow
@pytest.mark.parametrize("seeds", range(0, 300, 30))
def test_a_system_written_in_any_mix_of_styles_reads_back(seeds):
    for seed in range(seeds, seeds + 30):
        sheet = Spreadsheet(seed)
        assert reliability_and_model(*sheet.file())[0] == pytest.approx(sheet.reliability, rel=1e-9), seed


@pytest.mark.slow
@pytest.mark.parametrize("seeds", range(0, 300, 30))
def test_a_heading_made_nonsense_changes_nothing_or_is_refused_or_is_named(seeds):
    refused = 0
    for seed in range(seeds, seeds + 30):
        sheet = Spreadsheet(seed)
        heading = sheet.rng.choice(sheet.headings)
        try:
            reliability, model = reliability_and_model(*sheet.file({heading: "Zorblax"}))
        except UgfbnError:
            refused += 1
            continue
        is_named = any("Zorblax" in doubt for doubt in model.doubts)
        assert is_named or reliability == pytest.approx(sheet.reliability, rel=1e-9), (seed, heading)
    # Only the loss of a heading that the list cannot do without, such as the rate's, is a reason to refuse it.
    assert refused <= 15
