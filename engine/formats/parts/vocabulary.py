"""Finds the words of vocabulary.yaml in headings and cells."""

import re
import unicodedata
from functools import cached_property, lru_cache
from importlib.resources import files

import yaml

from engine.schema.units import plain

_WRITTEN = yaml.load(
    files(__package__).joinpath("vocabulary.yaml").read_bytes(), getattr(yaml, "CSafeLoader", yaml.SafeLoader)
)
_ACCENTS = re.compile("[\u0300-\u036f]")
_PUNCTUATION = re.compile(r"[\s_.,:;*()\[\]/'’-]+")
# East Asian text has no spaces between its words.
_LETTER = r"[^\W\u2e80-\uffff]"


@lru_cache(maxsize=4096)
def unaccented(text: str) -> str:
    text = plain(text)
    return (
        text if text.isascii() else unicodedata.normalize("NFC", _ACCENTS.sub("", unicodedata.normalize("NFD", text)))
    )


@lru_cache(maxsize=4096)
def folded(text: str) -> str:
    """Return the text as it is compared with the vocabulary: in lower case, with no accents or punctuation."""
    text = unaccented(text)
    return text if text.isalnum() else _PUNCTUATION.sub(" ", text).strip()


class Words:
    """One entry of the vocabulary. `in` tests a whole text, and `found_in` searches within one."""

    def __init__(self, listed: str) -> None:
        self.phrases = frozenset(folded(phrase) for phrase in listed.split(","))

    def __contains__(self, text: str) -> bool:
        return folded(text) in self.phrases

    @cached_property
    def pattern(self) -> re.Pattern[str]:
        """The pattern that finds any of the phrases in unaccented text, the longest first."""
        # The class of letters is slow to compile, so phrases that end alike share it.
        by_ends: dict[tuple[bool, bool], list[str]] = {}
        for phrase in sorted(self.phrases, key=lambda phrase: (-len(phrase), phrase)):
            ends = bool(re.match(_LETTER, phrase[0])), bool(re.match(_LETTER, phrase[-1]))
            by_ends.setdefault(ends, []).append(_PUNCTUATION.pattern.join(map(re.escape, phrase.split())))
        return re.compile(
            "|".join(
                f"(?<!{_LETTER})" * before + f"(?:{'|'.join(phrases)})" + f"(?!{_LETTER})" * after
                for (before, after), phrases in by_ends.items()
            )
        )

    @cached_property
    def _starts(self) -> re.Pattern[str]:
        return re.compile("|".join(sorted({re.escape(phrase.split()[0]) for phrase in self.phrases})))

    def found_in(self, text: str) -> re.Match[str] | None:
        # The plain search is many times quicker, and nearly every cell fails it.
        text = unaccented(text)
        return self.pattern.search(text) if self._starts.search(text) else None


def _each(name: str) -> dict[str, Words]:
    return {key: Words(listed) for key, listed in _WRITTEN[name].items()}


ROLE_WORDS, QUALIFIERS, RULE_WORDS, SETTINGS = map(_each, ("roles", "qualifiers", "rules", "settings"))
SAFETY_WORDS, LABEL_WORDS, _PERIODS = map(_each, ("safety", "labels", "periods"))
DETECTION = Words(_WRITTEN["detection"])
FILLERS, HARMLESS, YES, NO = (Words(_WRITTEN[name]) for name in ("fillers", "harmless", "yes_words", "no_words"))
NOT_FITTED, REMOVED, PIECES = (Words(_WRITTEN[name]) for name in ("not_fitted", "removed", "pieces"))
TOTALS, RESULTS, NOTES, POWER_UNITS = (Words(_WRITTEN[name]) for name in ("totals", "results", "notes", "power_units"))
VOTES: dict[str, list[int]] = _WRITTEN["votes"]
METRES: dict[str, float] = _WRITTEN["lengths"]


def period_in(text: str) -> str | None:
    """Return the period that words give, such as '3 months' for 'Quarterly' or 'every 3 months', or else None."""
    if every := re.fullmatch(r"every (\d.*)", text, re.IGNORECASE):
        return every[1]
    return next((period for period, words in _PERIODS.items() if text in words), None)
