"""The key figures of a measure's spread."""

from dashboard.analyses.core.key_figures import KeyFigure
from dashboard.analyses.core.measures import measure_figure, target_text, value_text
from dashboard.analyses.uncertainty import text
from engine.surface import NO_CERTIFICATE, MeasureValue, Uncertainty

_INTERVAL = "Below it is the 95% interval of that share."


def spread_figures(
    result: Uncertainty, undrawn: MeasureValue, as_written: MeasureValue | None, target: float | None
) -> list[KeyFigure]:
    """Return the key figures. `as_written` is the measure at the written rates, if sliders have moved them."""
    measure, drawn = undrawn.measure, f"from {result.draws:,} draws"
    worst, median, best = text.percentile_texts(result, with_unit=False)[:: 1 if measure.higher_is_better else -1]
    figures = [
        _undrawn_figure(undrawn, as_written),
        KeyFigure("Pessimistic", f"1 chance in 20 that {measure.name} is worse.", f"≈ {worst}", drawn),
        KeyFigure("Optimistic", f"1 chance in 20 that {measure.name} is better.", f"≈ {best}", drawn),
    ]
    if sil := result.sil:
        meaning = f"The share of the draws in that band or a higher one. {_INTERVAL} {NO_CERTIFICATE}"
        figures.append(_share_figure(f"Chance of {text.sil_aim(sil)}", meaning, sil.chance, sil.interval))
    if target is None or result.target_chance is None or result.target_interval is None:
        return [*figures, KeyFigure("Median", "As likely to be better as worse.", f"≈ {median}", drawn)]
    meaning = f"The share of the draws that meet the target of {target_text(measure, target)}. {_INTERVAL}"
    share, (low, high) = float(result.target_chance[-1]), result.target_interval[-1].tolist()
    return [*figures, _share_figure("Meets the target", meaning, share, (low, high))]


def _undrawn_figure(undrawn: MeasureValue, as_written: MeasureValue | None) -> KeyFigure:
    figure, name = measure_figure(undrawn, None, None), undrawn.measure.name
    meaning = f"The figure on the other pages: {name}, with no rate drawn."
    if as_written is None:
        return figure._replace(title="At the written rates", meaning=meaning, detail=f"{name}, exact")
    detail = f"written rates: {value_text(as_written, with_unit=False)}"
    return figure._replace(title="At the sliders' rates", meaning=meaning, detail=detail)


def _share_figure(title: str, meaning: str, share: float, interval: tuple[float, float]) -> KeyFigure:
    shown = "under 1%" if share < 0.01 else "over 99%" if share > 0.99 else f"≈ {share:.0%}"
    return KeyFigure(title, meaning, shown, f"estimate: {text.share_range(*interval)}")
