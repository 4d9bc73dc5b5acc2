"""XML files in the encoding that they declare, and in others."""

import codecs

import pytest

from engine import UgfbnError, load
from engine.formats.loading import File, load_bytes, load_files
from engine.formats.options import ReadOptions
from tests.support.samples import SAMPLES

GATE = '<define-gate name="top"><event name="a"/></define-gate>'
EVENT = '<define-basic-event name="a"><label>{}</label><float value="0.1"/></define-basic-event>'
BODIES = {
    "open-psa": f"<opsa-mef>{GATE}{EVENT}</opsa-mef>",
    "xdsl": '<smile id="{}"><nodes><cpt id="a"><state id="1"/><probabilities>1</probabilities></cpt></nodes></smile>',
    "xmlbif": "<BIF><NETWORK><NAME>{}</NAME><VARIABLE><NAME>a</NAME><OUTCOME>1</OUTCOME></VARIABLE>"
    "<DEFINITION><FOR>a</FOR><TABLE>1</TABLE></DEFINITION></NETWORK></BIF>",
}


def document(word, declared, body=BODIES["open-psa"]):
    return (f'<?xml version="1.0" encoding="{declared}"?>\n' if declared else "\n") + body.format(word)


def guesses(model):
    return [each for each in model.header.assumptions if "encoding" in each]


def test_the_sample_in_shift_jis():
    assert load(SAMPLES / "formats/sjis.xml").label("a") == "ポンプ"


@pytest.mark.parametrize("kind", BODIES)
@pytest.mark.parametrize(
    ("declared", "codec", "word"),
    [
        ("Shift_JIS", "cp932", "ポンプ表①"),
        ("Windows-31J", "cp932", "ポンプ"),
        ("x-sjis", "cp932", "ポンプ"),
        ("EUC-JP", "euc_jp", "ポンプ"),
        ("ISO-2022-JP", "iso2022_jp", "ポンプ"),
        ("GB2312", "gbk", "水泵镕"),
        ("GBK", "gbk", "状态"),
        ("Big5", "big5", "幫浦"),
        ("EUC-KR", "euc_kr", "펌프"),
        ("ISO-8859-1", "latin-1", "Kühler"),
        ("ISO-8859-2", "iso8859-2", "łożysko"),
        ("windows-1251", "cp1251", "насос"),
        ("windows-874", "cp874", "ปั๊ม"),
        ("UTF-8", "utf-8-sig", "ポンプ"),
        ("UTF-16", "utf-16", "ポンプ"),
        ("UTF-16BE", "utf-16-be", "ポンプ"),
        ("UTF-32", "utf-32-le", "ポンプ"),
        ("US-ASCII", "ascii", "pump"),
        ("", "utf-8", "ポンプ"),
    ],
)
def test_the_declared_encoding_is_used(kind, declared, codec, word):
    model = load_bytes(document(word, declared, BODIES[kind]).encode(codec), "upload", ReadOptions(demand=1))
    assert (model.label("a") if kind == "open-psa" else model.name) == word
    assert not guesses(model)


@pytest.mark.parametrize(
    ("declared", "codec", "word", "guess"),
    [
        ("Shift_JIS", "utf-8-sig", "ポンプ", "UTF-8"),
        ("Shift_JIS", "utf-8", "ポンプ", "UTF-8"),
        ("ISO-8859-1", "utf-8", "Kühler", "UTF-8"),
        ("UTF-16", "utf-8", "ポンプ", "UTF-8"),
        ("UTF-8", "utf-16", "ポンプ", "UTF-16"),
        ("UTF-8", "cp1252", "Kühler", "Windows-1252"),
        ("", "cp1252", "Kühler", "Windows-1252"),
        ("unheard-of", "utf-8", "pump", "UTF-8"),
        ("zlib", "utf-8", "pump", "UTF-8"),
        ("unicode_escape", "utf-8", r"a\x41", "UTF-8"),
    ],
)
def test_bytes_that_are_not_as_declared_get_a_stated_guess(declared, codec, word, guess):
    model = load_bytes(document(word, declared).encode(codec), "tree.xml")
    assert model.label("a") == word
    assert f"taken to be {guess}" in guesses(model)[0]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (document("ポンプ", "unheard-of").encode("cp932"), "line 1: the encoding 'unheard-of' is not known"),
        (document("\x81 ", "EUC-KR").encode("latin-1"), "line 2: .* EUC_KR"),
        (codecs.BOM_UTF8 + document("Kühler", "UTF-8").encode("latin-1"), "line 2: .* UTF-8"),
    ],
)
def test_bytes_with_no_reading_are_refused(content, cause):
    with pytest.raises(UgfbnError, match=cause):
        load_bytes(content, "tree.xml")


def test_a_given_encoding_overrides_the_declaration():
    content = document("насос", "ISO-8859-1").encode("cp1251")
    assert load_bytes(content, "tree.xml", ReadOptions(encoding="cp1251")).label("a") == "насос"


def test_each_included_file_has_its_own_encoding():
    main = document("", "UTF-16", f'<opsa-mef>{GATE}<xi:include href="data.xml"/></opsa-mef>').encode("utf-16")
    data = document("펌프", "EUC-KR", f"<model-data>{EVENT}</model-data>").encode("euc_kr")
    assert load_files([File("main.xml", main), File("data.xml", data)]).label("a") == "펌프"
