import pytest
from hypothesis import given
from hypothesis import settings as examples
from hypothesis import strategies as st
from lxml import etree
from msgspec.structs import replace

from arkusz.errors import InputError
from arkusz.omgeo.documents import parse_document
from arkusz.omgeo.envelope import MAX_ELEMENTS, Envelope, Fault, Party, Quality, Route, read_envelope, write_envelope
from arkusz.omgeo.rules import NAMESPACE, EnvelopeError
from tests.arkusz.omgeo.firm import error, reply, text

FULL = Envelope(
    sender=Party("MEOR", "ALRT", "s" * 40),
    receiver=Party("MERE", "TFID", "OMGEO"),
    owner=Party("UNKN", "OTM", "Bär & <Söhne>"),
    client_identifier="i" * 40,
    client_reference="r" * 32,
    quality=Quality("t" * 24, 25, 10**16 - 1, True),
    faults=(Fault(10**24 - 1, "WARNING", "W1234567", "About %1", ("a", "b")), Fault(2, "INFO", "I1")),
    route=Route("CTM", "1.3", "n" * 255),
    body=etree.fromstring("<Hello/>"),
)


def breaches(document):
    return [str(each) for each in read_envelope(parse_document(document.encode()))[1]]


@pytest.mark.parametrize("route", [FULL.route, Route("OASYS", "7.0"), Route("ALERT", "1.0")])
def test_every_element_at_its_limit_is_written_and_read_back(route):
    written = replace(FULL, route=route)
    envelope, violations = read_envelope(parse_document(write_envelope(written)))
    assert (replace(envelope, body=written.body), violations) == (written, [])
    assert envelope.body.tag == "Hello"


@examples(max_examples=60)
@given(st.text(max_size=34) | st.text(st.characters(max_codepoint=255), max_size=34))
def test_any_reference_is_either_carried_exactly_or_refused(reference):
    fits = len(reference) <= 32 and all(" " <= each <= "~" or "\xa0" <= each <= "\xff" for each in reference)
    envelope = replace(FULL, client_reference=reference)
    if fits:
        assert text(write_envelope(envelope), "ClientMessageReference") == reference
    else:
        with pytest.raises(EnvelopeError, match="ClientMessageReference"):
            write_envelope(envelope)


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        ({"sender": Party("MERE", "BIC", "X")}, "E5025 SenderParty/PartyRole: 'MERE' is not among .*: MEOR$"),
        ({"receiver": Party("MEOR", "BIC", "X")}, "E5025 ReceiverParty/PartyRole: .*: MERE$"),
        ({"owner": Party("BOSS", "BIC", "X")}, "E5025 DataOwnerParty/PartyRole: .*: INST, EXEC, UNKN$"),
        ({"owner": Party("INST", "LEI", "X")}, "E5025 DataOwnerParty/PartyType: .*: TFID, BIC, OTM, ALRT$"),
        ({"owner": Party("INST", "OTM", "x" * 41)}, "E5025 DataOwnerParty/PartyValue: .* 41, .* 40$"),
        ({"owner": Party("INST", "OTM", "")}, "E5025 DataOwnerParty/PartyValue: it cannot be empty"),
        ({"owner": Party("INST", "OTM", "Łódź")}, r"E5004 DataOwnerParty/PartyValue: U\+0141 Ł "),
        ({"client_identifier": "x" * 41}, "E5025 ClientIdentifier: .* 40$"),
        ({"client_identifier": "a\nb"}, r"E5004 ClientIdentifier: U\+000A "),
        ({"client_identifier": "a\0b"}, r"E5004 ClientIdentifier: U\+0000 "),
        ({"client_reference": "'" * 33}, "E5025 ClientMessageReference: .* 33, .* 32$"),
        ({"quality": Quality("x" * 25)}, "E5025 QualityOfService/TransportMessageId: .* 24$"),
        ({"quality": Quality(processing_hash=26)}, "E5025 QualityOfService/ProcessingHash: '26' must be 0 .* 25"),
        ({"quality": Quality(sequence=10**16)}, "E5025 QualityOfService/ProcessingSequence: .* 16$"),
        ({"quality": Quality(sequence=-1)}, "E5025 QualityOfService/ProcessingSequence: .* digits only"),
        ({"faults": (Fault(10**24, "INFO", "I"),)}, "E5025 Error/ErrorId: .* 24$"),
        ({"faults": (Fault(1, "GRAVE", "E"),)}, "E5025 Error/ErrorSeverity: .*: INFO, WARNING, FATAL$"),
        ({"faults": (Fault(1, "INFO", "E12345678"),)}, "E5025 Error/ErrorCode: .* 8$"),
        ({"faults": (Fault(1, "INFO", "e-1"),)}, "E5025 Error/ErrorCode: .* capital letters"),
        ({"faults": (Fault(1, "INFO", "E", None, ("€",)),)}, "E5004 Error/ErrorParameter"),
        ({"route": Route("XXX", "1.3")}, "E5025 Route/Service: .*: CTM, OASYS, ALERT$"),
        ({"route": Route("OASYS", "1.3")}, "E4240 Route/ServiceVersion: OASYS takes version 7.0, not '1.3'"),
        ({"route": Route("CTM", "1.3456789")}, "E5025 Route/ServiceVersion: .* 8; E4240"),
        ({"route": Route("CTM", "1.3", "x" * 256)}, "E5025 Route/ServiceInfo: .* 255$"),
        ({"body": None}, "E5025 OmgeoService/OmgeoMessage: it ends too soon; expected: a body"),
        ({"body": etree.fromstring("<Spółka/>")}, "E5004 OmgeoMessage: .* iso-8859-1"),
    ],
)
def test_a_violation_names_its_code_element_and_rule(change, expected):
    with pytest.raises(EnvelopeError, match=f"^{expected}"):
        write_envelope(replace(FULL, **change))


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ("<PartyType>TFID</PartyType>", "", "SenderParty/PartyValue: it does not belong here; expected: PartyType"),
        ("<PartyValue>OMGEO</PartyValue>", "", "SenderParty: it ends too soon; expected: PartyValue"),
        ("</OmgeoService>", "</OmgeoService><OmgeoService/>", "OmgeoService: it does not belong here, or occurs too"),
        ("<OmgeoService>", "<Errors/><OmgeoService>", "Errors: it ends too soon; expected: Error"),
        ("<Route>", '<x:Route xmlns:x="urn:x"/><Route>', "OmgeoService/Route: it does not belong here"),
        ("</CTM_Message>", "</CTM_Message><Second/>", "occurs too often"),
        (' ContentType="XML"', "", "OmgeoMessage/@ContentType: it is missing"),
        ('"XML"', '"PDF"', "OmgeoMessage/@ContentType: 'PDF' is not among the values allowed: XML, SWIFT, CSV,"),
        ("<Route>", '<Route fast="yes">', "OmgeoService/Route: The attribute 'fast' is not allowed"),
        ("</MessageParties>", "</MessageParties>stray", "OmgeoMessageContainer: Character content"),
        (
            "<OmgeoService>",
            "<QualityOfService><Duplicate>maybe</Duplicate></QualityOfService><OmgeoService>",
            "Duplicate: 'Maybe' is not among the values allowed: True, False",
        ),
    ],
)
def test_counts_and_order_are_checked_on_reading(old, new, expected):
    (breach,) = breaches(reply().replace(old, new))
    assert breach.startswith("E5025 ")
    assert expected in breach


@pytest.mark.parametrize(
    ("old", "new"),
    [
        (
            "<PartyRole>MEOR</PartyRole>",
            '<bs:PartyRole xmlns:bs="http://www.omgeo.com/schema/v1.0/BusinessServices">MEOR</bs:PartyRole>',
        ),
        ("MERE", "MEOR"),
        ("False", "false"),
        ("FATAL", "FATAL "),
        ("FATAL", "fa<!-- sic -->tal"),
        ("<ErrorId>1", "<ErrorId>1 "),
        ("<Service>CTM", "<Service>\n  CTM\n"),
        ("<CTM_Message>", '<CTM_Message xmlns="">'),
        (f' xmlns="{NAMESPACE}"', ""),
        ("<OmgeoMessageContainer", "<?xml version=”1.0” encoding=”utf-8”?>\n<OmgeoMessageContainer"),
    ],
)
def test_other_spellings_mean_the_same(old, new):
    plain = reply(errors=error("E5025"), quality="<Duplicate>False</Duplicate>")
    assert old in plain
    (one, _), (other, violations) = (
        read_envelope(parse_document(each.encode())) for each in (plain, plain.replace(old, new))
    )
    assert (replace(other, body=one.body), violations) == (one, [])


def test_an_endless_list_of_errors_is_refused():
    with pytest.raises(InputError, match="limit of 5 000 elements"):
        breaches(reply(errors="<Error/>" * MAX_ELEMENTS))
