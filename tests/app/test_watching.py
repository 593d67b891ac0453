"""The filter, the chart, positions, alerts, news and the log, by keys."""

import pytest

from tests.support.rig import Rig
from tests.support.screen import NARROW, WIDE, showing, trading
from tests.support.scripted import quotes, scripted
from tests.support.warp import warped


def symbols(user):
    return [each.symbol for each in user.panels.filter.items()]


@pytest.mark.parametrize("typed", ["żabka", "ZAB", "lu2910446546"])
@warped
async def test_find_by_symbol_ticker_or_isin(tmp_path, typed):
    async with trading(Rig(tmp_path)) as user:
        await user.type(f"/{typed}")
        await user.press("enter")
        assert symbols(user) == ["KGHM", "PKOBP", "ZABKA"]
        await user.see("ZABKA · continuous")


@warped
async def test_the_filter_is_reordered_trimmed_and_kept_in_named_lists(tmp_path):
    rig = Rig(tmp_path, watch=None)
    async with trading(rig) as user:
        assert "FW20H2720" in symbols(user)
        await user.press("J", "J")
        assert (symbols(user)[2], user.panels.filter.selected.symbol) == ("KGHM", "KGHM")
        await user.press("home", "d")
        main = symbols(user)
        await user.type("lbanki")
        await user.press("enter")
        await user.see("The filter is empty. Press / to find an instrument.")
        await user.type("/peo")
        await user.press("enter")
        rig.desk.preferences.save_list(
            "banki", [rig.state.catalog.get(name) for name in ("PEO", "MBK", "PKO")]
        )  # an import
        await user.press("d")

        async with showing(Rig(tmp_path, watch=["LPP"]), wait=False) as other_run:
            await other_run.press("d")
    async with trading(rig) as user:
        await user.see("Filter banki 2/100")
        await user.type("lmain")
        await user.press("enter")
        assert symbols(user) == main
        assert main[:2] == ["PKNORLEN", "KGHM"]
        await user.press("l", "delete", "y")
        assert rig.desk.watchlist.names() == ["main"]


@warped
async def test_a_full_filter_refuses_one_more(tmp_path):
    rig = Rig(tmp_path)
    rig.watch = [each.symbol for each in rig.exchange.instruments() if each.symbol != "ZABKA"][:100]
    async with trading(rig) as user:
        await user.type("/zabka")
        await user.press("enter")
        await user.see("The filter holds 100 instruments")


@warped
async def test_sorting_keeps_the_selection_and_the_users_own_order(tmp_path):
    rig = Rig(tmp_path)
    async with trading(rig) as user:
        rig.others("buy", 1, "121", "PKOBP")
        rig.others("sell", 1, "121", "PKOBP")
        await user.see("+0.83")
        await user.press("o", "o")
        assert (symbols(user), user.panels.filter.selected.symbol) == (["PKOBP", "KGHM"], "KGHM")
        await user.press("o", "o", "o")
        assert symbols(user) == ["KGHM", "PKOBP"]


@warped
async def test_a_change_flashes_briefly_and_trades_are_not_repeated_by_a_filter_change(tmp_path):
    rig = Rig(tmp_path)
    async with trading(rig) as user:
        filter_ = user.panels.filter
        rig.others("buy", 11, "280.1")
        await user.until(lambda: filter_.cells(filter_.selected)["last"] == ("280.10", "up-flash"))
        await user.until(lambda: filter_.cells(filter_.selected)["last"] == ("280.10", ""))
        await user.type("/lpp")
        await user.press("enter", "home")
        await user.until(lambda: rig.state.link.subscribed)
        rig.others("buy", 12, "280.1")
        await user.see(" 12", user.panels.tape)
        assert [line.split()[-2] for line in user.text(user.panels.tape).splitlines() if "280." in line] == [
            "12",
            "11",
            "30",
        ]


@warped
async def test_candles_mark_own_fills_and_come_back_from_the_store(tmp_path):
    rig = Rig(tmp_path)
    async with trading(rig) as user:
        await user.order("buy 5 KGHM 280,10")
        await user.see("▲", user.panels.chart)
        await user.see("Ref 280.00", user.panels.chart)

    rig = scripted(tmp_path / "real")
    async with trading(rig) as user:
        for minute, price in ((1, "270.00"), (2, "290.00"), (7, "285.00")):
            rig.server.push(quotes(f'Typ="2" Px="{price}" Sz="700" Dt="20270112" Tm="09:0{minute}:00"'))
        await user.see("290.00", user.panels.chart)
    async with trading(rig) as user:
        await user.press("i")
        for label in ("290.00", "270.00", "1 400", "09:00"):
            await user.see(label, user.panels.chart)


@warped
async def test_a_cost_is_never_guessed_and_can_be_entered(tmp_path):
    rig = Rig(tmp_path)
    async with trading(rig) as user:
        await user.press("3")
        assert user.row(user.panels.positions, "KGHM")[-1] == "–"
        await user.type("e250,5")
        await user.press("enter")
    async with trading(rig) as user:
        await user.press("3")
        await user.see("*250.50", user.panels.positions)
        await user.see("+1 475.00", user.panels.positions)


@warped
async def test_alerts_are_kept_fire_once_and_leave_the_keys_and_the_book_alone(tmp_path):
    rig = Rig(tmp_path)
    async with trading(rig, NARROW) as user:
        await user.type("a280,2")
        await user.press("enter", "4")
        await user.type("aZOLW zysk")
        await user.press("enter")
    async with trading(rig, NARROW) as user:
        await user.type("b4")
        rig.others("buy", 1000, "280.2")
        await user.see("Alert KGHM ≥ 280.2")
        rig.exchange.publish_news("Żółw ma zysk", "")
        await user.see("Alert 'ZOLW zysk': Żółw ma zysk")
        await user.press("2")
        assert "Quantity  42" in user.text()
        assert len([line for line in user.text(user.panels.book).splitlines() if "279." in line or "280." in line]) >= 6

        await user.press("escape", "A")
        assert "KGHM ≥" not in user.text(user.terminal.tiled_screen.children[5])
        await user.press("delete")
        assert rig.desk.alerts.all == []


@warped
async def test_outside_text_stays_text(tmp_path):
    rig = scripted(tmp_path)
    async with trading(rig) as user:
        rig.server.push(
            '<News OrigTm="20270112-10:00:00" Headline="[ESPI] [/b] A&B \x1b[2J"><![CDATA[[red]x\x07]]></News>'
        )
        rig.server.push('<News OrigTm="20270112-09:00:00" Headline="Other"/>')
        await user.see("[ESPI] [/b] A&B [2J", user.panels.outlook)
        await user.press("4")
        await user.see("[red]x", user.panels.article)
        await user.type("/espi")
        await user.press("enter")
        assert "Other" not in user.text()
        await user.press("5")
        await user.see("[ESPI]")
        assert user.text().replace("\n", "").isprintable()


@warped
async def test_the_log_is_searched_hides_the_password_and_outlasts_a_flood(tmp_path):
    rig = scripted(tmp_path)
    async with trading(rig) as user:
        rig.server.push(*[quotes(f'Typ="r" Px="{price}"') for price in range(1, 5001)])
        await user.see("Ref 5000.00")
        assert len(rig.state.frames.entries()) < 2200
        rig.server.push(quotes('Typ="r" Px="1"'), '<ApplMsgRpt Txt="7"/>')
        await user.press("5", "h")
        await user.see("ApplMsgRpt")
        assert "MktDataInc" not in user.text()
        await user.type("/userreq ")
        await user.press("enter")
        await user.see('Password="***"')
        assert "MktDataInc" not in user.text()


@pytest.mark.parametrize("size", [WIDE, NARROW])
@warped
async def test_one_level_of_depth_is_explained(tmp_path, size):
    async with trading(Rig(tmp_path, depth=1), size) as user:
        await user.see("Your data package has one level", user.panels.book)
        assert "279.95" in user.text(user.panels.book)


@warped
async def test_silence_is_stale_and_an_absent_nol3_is_explained(tmp_path):
    rig = scripted(tmp_path)
    async with trading(rig, NARROW) as user:
        rig.server.push(quotes('Typ="2" Px="279.5" Sz="1"'))
        rig.server.beating = False
        await user.see("● stale")
        await user.see("stale", user.panels.book)
        rig.server.beating = True
        await user.see_no("stale")

        await rig.stop_serving()
        await user.see("● offline")
        await user.see("NOL3 does not answer at 127.0.0.1")
        assert "No working orders" not in user.text()
        await rig.serve()
        await user.see("● online")


@warped
async def test_an_instrument_that_is_not_listed_is_named_and_cannot_be_traded(tmp_path):
    async with trading(Rig(tmp_path, watch=["NOSUCH", "KGHM"])) as user:
        await user.see("NOL3 does not list NOSUCH")
        await user.press("b")
        assert user.workspace.dialog is None
