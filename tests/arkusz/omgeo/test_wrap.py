import pytest
from lxml import etree

from tests.arkusz.omgeo.firm import SETTINGS, order, record, reply, text

BODIES = [
    "<CTM_Message>\n <A b='ż'>Łódź &amp; <![CDATA[<x>]]></A><B/></CTM_Message>",
    '<bs:OasysMessage xmlns:bs="urn:bs" schemaVersion="7.0"><Plain/></bs:OasysMessage>',
    '<Alert xmlns="urn:alert"><Plain xmlns=""/></Alert>',
]


@pytest.mark.parametrize("body", BODIES)
@pytest.mark.parametrize(
    ("service", "version", "encoding"),
    [("CTM", "1.3", "iso-8859-1"), ("oasys", "7.0", "utf-8"), ("alert", "1.0", "utf-8")],
)
def test_any_body_goes_to_any_service_unchanged(omgeo, saved, body, service, version, encoding):
    wrapped = omgeo("wrap", saved(body), "--service", service).raw
    assert wrapped.startswith(f'<?xml version="1.0" encoding="{encoding}"?>'.encode())
    assert (text(wrapped, "Service"), text(wrapped, "ServiceVersion")) == (service.upper(), version)
    carried, given = etree.fromstring(wrapped).find(".//{*}OmgeoMessage/*"), etree.fromstring(body)
    assert [(each.tag, each.text, each.tail, dict(each.attrib)) for each in carried.iter()] == [
        (each.tag, each.text, each.tail, dict(each.attrib)) for each in given.iter()
    ]


def test_the_flags_and_settings_fill_the_envelope(omgeo, saved, home, tmp_path):
    owner = '[omgeo]\nowner = { type = "OTM", value = "FUND" }'
    (home / "settings.toml").write_text(SETTINGS.replace("[omgeo]", owner), encoding="utf-8")
    flags = ["--role", "exec", "--reference", "Q-1", "--hash", "0", "--duplicate", "--out", out := tmp_path / "q.xml"]
    assert omgeo("wrap", saved("<Query/>"), "--service", "ctm", *flags).status == 0
    expected = {
        "SenderParty/PartyValue": "FIRMPLPW",
        "DataOwnerParty/PartyRole": "EXEC",
        "DataOwnerParty/PartyValue": "FUND",
        "ClientIdentifier": "Biuro Kraków",
        "ClientMessageReference": "Q-1",
        "ProcessingHash": "0",
        "Duplicate": "True",
    }
    assert {path: text(out, path) for path in expected} == expected


def test_a_message_about_a_trade_follows_it_in_its_queue(omgeo, export, saved, home):
    record(home / "nol3", order())
    (trade,) = export().files
    reference = text(trade, "MasterReference")
    body = f"<CTM_Message><Cancel><MasterReference>{reference}</MasterReference></Cancel></CTM_Message>"
    cancel = omgeo("wrap", saved(body), "--service", "ctm").raw
    assert text(cancel, "ProcessingHash") == text(trade, "ProcessingHash")
    assert text(cancel, "ProcessingSequence") > text(trade, "ProcessingSequence")


@pytest.mark.parametrize(
    ("body", "flags", "expected"),
    [
        ("<a/>", ["--reference", "x" * 33], "E5025 ClientMessageReference"),
        ("<a/>", ["--reference", "złoty"], "E5004 ClientMessageReference"),
        ("<a/>", ["--hash", "26"], "E5025 QualityOfService/ProcessingHash"),
        ("<a>", [], "file-1.xml: E5004"),
        (reply(), [], "in an envelope already"),
    ],
    ids=["length", "character", "hash", "broken", "twice"],
)
def test_nothing_is_written_that_breaks_a_rule(omgeo, saved, tmp_path, body, flags, expected):
    result = omgeo("wrap", saved(body), "--service", "alert", "--out", tmp_path / "out.xml", *flags)
    assert (result.status, expected in result.err, (tmp_path / "out.xml").exists()) == (1, True, False)


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ("sender =", "owner =", 'add sender = { type = "BIC"'),
        ("BROKPLPWXXX", "BROK", "a BIC is 8 or 11"),
        ("BROKPLPWXXX", "B" * 41, "E5025 PartyValue"),
        ("Kraków", "Łódź", "E5004 ClientIdentifier"),
        ('"BIC"', '"LEI"', "omgeo.sender.type"),
    ],
)
def test_a_mistake_in_the_settings_is_named(omgeo, saved, home, old, new, expected):
    (home / "settings.toml").write_text(SETTINGS.replace(old, new), encoding="utf-8")
    result = omgeo("wrap", saved("<a/>"), "--service", "alert")
    assert (result.status, result.out) == (1, "")
    assert expected in result.err
