"""`Analysis`: one question, as the commands, the pages and the report see it."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Generic, TypeVar

from dashboard.analyses.core.requests import Request
from dashboard.analyses.core.text import Block
from engine.surface import Finding, Model, review

RequestType = TypeVar("RequestType", bound=Request)
ResultType = TypeVar("ResultType")

Json = dict[str, Any]
Review = Callable[[Model, float | None], list[Finding]]
"""Gives the modelling slips to warn of, from the model and the time that is asked about, if one is."""


@dataclass(frozen=True)
class Export(Generic[ResultType]):
    """A file that a result can be saved as. Its path is no part of the request, which may come from anyone.

    Attributes:
        flag: The flag that names the file.
        help: What `--help` says of the flag.
        content: Gives the file's bytes. The path's ending may choose a format.
        is_written_last: Whether the answer is printed first, so that a bad path does not lose long work.
    """

    flag: str
    help: str
    content: Callable[[ResultType, Path], bytes]
    is_written_last: bool = False


@dataclass(frozen=True)
class Analysis(Generic[RequestType, ResultType]):
    """One question that can be asked of a model.

    Attributes:
        Request: What may be asked. Every field has a default, and becomes a flag of the command.
        run: Answers a request, or raises `UgfbnError`.
        to_json: Gives the result in JSON's types.
        to_text: Gives the result as lines and tables. Each is shown as soon as it is yielded.
        review: Gives the modelling slips that bear on this question.
        export: The file that the result can be saved as, if any.

    >>> from dashboard.analyses import find_analysis
    >>> from engine.surface import load
    >>> analysis, model = find_analysis("evaluate"), load("bridge")
    >>> request = analysis.Request()
    >>> result = analysis.run(model, request)
    >>> round(analysis.to_json(model, request, result)["reliability"][0], 5)
    0.97848
    """

    Request: type[RequestType]
    run: Callable[[Model, RequestType], ResultType]
    to_json: Callable[[Model, RequestType, ResultType], Json]
    to_text: Callable[[Model, RequestType, ResultType], Iterable[Block]]
    review: Review = review
    export: Export[ResultType] | None = None
