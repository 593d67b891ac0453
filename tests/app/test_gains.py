"""Lots and gains on the screen."""

from arkusz.ledger.importing import import_files
from tests.support.ledger import Deal, save, trades
from tests.support.rig import CASH, Rig
from tests.support.screen import trading
from tests.support.warp import warped


@warped
async def test_an_import_fills_the_open_terminal_and_a_sale_shows_its_gain_before_and_after(tmp_path):
    def add(*deals):
        import_files(tmp_path, [save(tmp_path / "hisPW.csv", trades(deals))], CASH)

    add(Deal("2026-01-05", 30, "200", "6", "KGHM"))
    async with trading(Rig(tmp_path), (120, 30)) as user:
        panels = user.panels
        await user.press("3")
        await user.see("The ledger has 20 fewer", panels.lots)
        await user.type(":sell 30 KGHM bid")
        await user.press("enter")
        await user.see("The gain that it would realise is not known")

        add(Deal("2026-06-05", 20, "300", "5", "KGHM"))
        await user.see("It would realise about +2 360.59 PLN after fees, for the tax year 2027")
        await user.see("240.00", panels.positions)
        await user.press("y", "6")
        await user.see("+2 360.59", panels.results)
        assert user.row(panels.year_totals, "Tax at 19%")[-1] == "449"
        await user.see("-427.28", panels.open_losses)
        await user.see("Sell by 2027-12-29 to settle in 2027")
        await user.press("[")
        await user.see("Realised in 2026")
