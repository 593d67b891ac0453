"""Omgeo's replies: the verdict, the errors in words, and the trade that each is about."""

import hashlib
import re
from pathlib import Path

from lxml import etree
from msgspec import Struct

from arkusz.errors import InputError
from arkusz.language import N_, _
from arkusz.model.text import clean_line
from arkusz.omgeo import ctm, rules
from arkusz.omgeo.documents import read_document
from arkusz.omgeo.envelope import Envelope, Fault, read_envelope
from arkusz.omgeo.export import transport_id
from arkusz.omgeo.rules import EnvelopeError, Violation
from arkusz.omgeo.wrapping import OMGEO, processing_hash
from arkusz.store.post_trade import Handover, PostTrade, post_trade_path, sole_writer

_REMEDIES = {
    rules.BAD_ENCODING: N_("Declare a valid encoding on the first line (CTM takes iso-8859-1), and send it again"),
    rules.BAD_ROUTE: N_("Pair the service with its version (CTM 1.3, OASYS 7.0, ALERT 1.0), and send it again"),
    rules.NOT_AUTHORIZED: N_("Ask Omgeo to check the firm's subscription and role for this service"),
    rules.BAD_CHARACTER: N_("Take the invalid character out of the message, and send it again"),
    rules.BAD_VALUE: N_("Shorten or correct the element that is named, and send it again"),
}
_OTHER_REMEDY = N_("Correct what the text names and send it again, or ask Omgeo about this code")
_HARMLESS = ("INFO", "WARNING")
_BLANK = re.compile("%([1-9])(?![0-9])")
_MOST_BLANKS = 20
_KEPT_CHARACTERS = 300


class Reply(Struct, frozen=True, kw_only=True):
    """`faults` are the envelope's and the body's. `violations` are where the reply itself breaks the rules."""

    envelope: Envelope
    accepted: bool
    faults: list[Fault]
    violations: list[Violation]
    digest: str

    @property
    def reference(self) -> str:
        """What the message that it answers was called. The body either echoes that, or is that message."""
        names = ("EchoSendersMessageReference", "EchoMasterReference", "SendersMessageReference", "MasterReference")
        return ctm.value(self.envelope.body, *names) or self.envelope.client_reference or ""


def read_reply(path: Path) -> Reply:
    """Acceptance is never inferred from a file that breaks the rules, or that did not come from Omgeo."""
    root = read_document(path)
    envelope, violations = read_envelope(root)
    faults = [*envelope.faults, *ctm.faults(envelope.body)]
    accepted = not (any(map(_is_fatal, faults)) or ctm.holds(envelope.body, "Invalid"))
    if accepted and violations:
        raise EnvelopeError(*violations)
    if accepted and not (faults or ctm.holds(envelope.body, "Valid") or envelope.sender.value.upper() == OMGEO.value):
        raise InputError(
            _("This is not a reply: its sender is {sender}, not Omgeo").format(sender=envelope.sender.value)
        )
    digest = hashlib.sha256(etree.tostring(root)).hexdigest()[:16]
    return Reply(envelope=envelope, accepted=accepted, faults=faults, violations=violations, digest=digest)


def fault_text(fault: Fault) -> str:
    """The text with its blanks filled in, then any parameter that had no blank."""
    text, parameters = fault.text or "", list(fault.parameters)
    blanks = {int(number) for number in _BLANK.findall(text)}
    if len(parameters) == 1 and (last := max(blanks, default=0)) > 1:  # the guide gives E4362's two as `user,service`
        parameters = [each.strip() for each in parameters[0].split(",", last - 1)]
    numbered = dict(enumerate(parameters, 1))
    text = _BLANK.sub(lambda blank: numbered.get(int(blank[1]), blank[0]), text, count=_MOST_BLANKS)
    if spare := [each for number, each in numbered.items() if each and number not in blanks]:
        text += f" ({', '.join(spare)})"
    return clean_line(" ".join(text.split()))


def remedy(fault: Fault) -> str:
    if fault.code in _REMEDIES:
        return _(_REMEDIES[fault.code])
    return _(_OTHER_REMEDY) if _is_fatal(fault) else ""


def mark_trade(reply: Reply) -> Handover | None:
    """Record the verdict on the trade that the reply identifies. Reading a reply again changes nothing."""
    if not post_trade_path().exists():
        return None
    with sole_writer() as store:
        handover = _identify(store, reply)
        if handover is None or reply.digest in handover.replies:
            return handover
        handover.replies.append(reply.digest)
        if reply.accepted:
            omgeo_id = clean_line(ctm.value(reply.envelope.body, "CTMTradeSideId")[:_KEPT_CHARACTERS])
            handover.accepted, handover.omgeo_id = True, omgeo_id or handover.omgeo_id
        if _answers_latest(reply, handover, store):
            handover.written = True
            if not reply.accepted:
                handover.rejection = _reason(reply)
        store.save(handover)
        return handover


def _is_fatal(fault: Fault) -> bool:
    return fault.severity not in _HARMLESS


def _reason(reply: Reply) -> str:
    reason = "; ".join(f"{fault.code} {fault_text(fault)}".strip() for fault in reply.faults if _is_fatal(fault))
    cut = reason if len(reason) <= _KEPT_CHARACTERS else reason[:_KEPT_CHARACTERS] + "…"
    return clean_line(cut) or _("no reason given")


def _identify(store: PostTrade, reply: Reply) -> Handover | None:
    """A reply that names a message is about that one alone: the Valid for a Cancel must not accept the trade."""
    if reply.reference:
        return store.by_reference(reply.reference)
    quality = reply.envelope.quality
    if named := store.by_reference((quality.transport_id or "").rpartition("-")[0]):
        return named
    if quality.sequence is None or reply.envelope.route.service != "CTM":
        return None
    numbered = store.by_sequence(quality.sequence)
    return (
        numbered if numbered and quality.processing_hash in (None, processing_hash(numbered.trade.reference)) else None
    )


def _answers_latest(reply: Reply, handover: Handover, store: PostTrade) -> bool:
    """False if it shows itself to be about a message that has since been sent again."""
    quality, reference = reply.envelope.quality, handover.trade.reference
    if quality.transport_id and quality.transport_id.startswith(f"{reference}-"):
        return quality.transport_id == transport_id(reference, handover.sequence)
    if quality.sequence in (None, handover.sequence):
        return True
    numbered = store.by_sequence(quality.sequence or 0)
    return numbered is None or numbered.trade.reference != reference
