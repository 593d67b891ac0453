"""A company changes its symbol and keeps its ISIN. The venue's list outranks the table of well-known ones."""

import pytest

from arkusz.gpw.listings import has_share_ticks, is_called
from arkusz.model.instruments import Instrument, Kind
from arkusz.venues.fis.dictionary import Dictionary
from arkusz.venues.fis.slc import Entry
from tests.support.scripted import BUY, LISTING, push, report, scripted
from tests.support.warp import warped

ISIN = "PLBZ00000044"
RENAMED = f'<Instrmt Sym="ERSTEPL" Src="4" ID="{ISIN}" CFI="ESXXXX"/>'


def listing(*instruments):
    return LISTING.replace("</SecL>", "".join(instruments) + "</SecL>")


@warped
async def test_the_new_symbol_is_shown_and_the_old_one_still_finds_it(tmp_path):
    rig = scripted(tmp_path, watch=["SANPL"])
    rig.server.usual["SecListReq"] = listing(RENAMED)
    async with rig:
        await rig.until(lambda: rig.state.catalog.listed)
        catalog, (watched,) = rig.state.catalog, rig.desk.watchlist.instruments
        assert (watched.symbol, catalog.ticker(watched), catalog.search("sanpl", 5)) == ("ERSTEPL", "", [watched])
        assert {rig.intent(f"buy 1 {name} 500").terms.instrument for name in ("ERSTEPL", "SANPL", "SPL")} == {watched}
        assert is_called(watched, "sanpl") and has_share_ticks(watched)


@warped
async def test_a_symbol_that_has_gone_to_another_company_means_that_one(tmp_path):
    rig = scripted(tmp_path, watch=["SANPL"])
    rig.server.usual["SecListReq"] = listing(RENAMED, '<Instrmt Sym="SANPL" Src="4" ID="PLOTHER00011" CFI="ESXXXX"/>')
    async with rig:
        await rig.until(lambda: rig.state.catalog.listed)
        assert [each.isin for each in rig.desk.watchlist.instruments] == ["PLOTHER00011"]
        assert rig.intent("buy 1 SANPL 500").terms.instrument.isin == "PLOTHER00011"


@warped
async def test_without_a_list_a_report_keeps_the_brokers_symbol(tmp_path):
    rig = scripted(tmp_path)
    rig.server.usual["SecListReq"] = '<BizMsgRej BizRejRsn="0" Txt="No list"/>'
    async with rig:
        await push(rig, report().replace('Sym="KGHM"', 'Sym="MIEDZ"'))
        (order,) = rig.state.blotter
        assert order.terms.instrument == Instrument(rig.intent(BUY).terms.instrument.isin, "MIEDZ", Kind.SHARE)


@pytest.mark.parametrize(
    ("mnemonic", "name", "symbol"),
    [("SPL", "SANTANDER BANK", "SANPL"), ("SPL", "SANTANDER", "SANPL"), ("EBP", "ERSTEPL", "ERSTEPL")],
)
def test_the_fis_dictionary_can_rename_one(mnemonic, name, symbol):
    dictionary = Dictionary()
    dictionary.add([Entry(f"004000002000{mnemonic}", name, "1", ISIN, "01")])
    assert dictionary.instrument(ISIN).symbol == symbol
