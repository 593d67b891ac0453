"""What the quote board makes of NOL3's oddities, written by hand."""

from datetime import timedelta

import pytest

from arkusz.model.orders import Side
from tests.support.scripted import BUY, KGHM, LISTING, USUAL_REPLIES, push, quotes, scripted
from tests.support.warp import warped


def kghm(rig):
    return rig.state.quotes.by_isin["PLKGHM000017"]


@pytest.mark.parametrize("order", [1, -1], ids=["timed first", "untimed first"])
@warped
async def test_an_index_value_that_comes_with_and_without_its_time_counts_once_at_that_time(tmp_path, order):
    async with scripted(tmp_path) as rig:
        for price, minute in (("3000.10", 21), ("3000.20", 22), ("3000.20", 23)):
            twins = (f'Typ="2" Px="{price}" Dt="20250114" Tm="09:{minute}:00"', f'Typ="3" Px="{price}"')
            await push(rig, quotes(*twins[::order]))
        assert [trade.time.minute for trade, _direction in kghm(rig).tape] == [23, 22, 21]
        assert [f"{bar.start:%y %H:%M}" for bar in kghm(rig).bars.bars] == ["25 09:21", "25 09:22", "25 09:23"]


@pytest.mark.parametrize("entry", ['Px="?" Sz="5"', 'Px="281" Sz="?"'])
@warped
async def test_a_level_that_cannot_be_read_does_not_leave_the_old_one_standing(tmp_path, entry):
    async with scripted(tmp_path) as rig:
        await push(rig, quotes('Typ="1" Px="280" Sz="5" MDPxLvl=""'))
        assert kghm(rig).best(Side.SELL) == 280
        await push(rig, quotes(f'Typ="1" {entry} MDPxLvl="1"'))
        assert (kghm(rig).best(Side.SELL), rig.state.frames.problems) == (None, 1)


@warped
async def test_a_halt_ends_with_the_instruments_next_phase_though_no_status_says_so(tmp_path):
    async with scripted(tmp_path) as rig:
        await push(rig, f'<TrdgSesStat SesSub="HALT" Stat="IS">{KGHM}</TrdgSesStat>')
        await push(rig, f'<TrdgSesStat SesSub="HALT">{KGHM}</TrdgSesStat>')
        assert "takes no orders" in rig.review(BUY).denials[0].message
        await push(rig, f'<TrdgSesStat SesSub="S">{KGHM}</TrdgSesStat>')
        assert rig.review(BUY).denials == []


@pytest.mark.parametrize(("depth", "age", "warned"), [(1, 15, True), (1, 1, False), (5, 15, False)])
@warped
async def test_one_level_and_no_recent_trade_warn_of_late_quotes(tmp_path, depth, age, warned):
    rig = scripted(tmp_path)
    rig.server.usual["UserReq"] = USUAL_REPLIES["UserReq"].replace('MktDepth="5"', f'MktDepth="{depth}"')
    async with rig:
        then = rig.state.now() - timedelta(minutes=age)
        await push(rig, quotes(f'Typ="2" Px="279" Sz="7" Dt="{then:%Y%m%d}" Tm="{then:%H:%M:%S}"'))
        assert any("15 minutes late" in each for each in rig.review(BUY).warnings) is warned


@pytest.mark.parametrize(
    ("listed", "denied", "valued"),
    [
        ('SecGrp="10" CFI=""', True, True),
        ('SecGrp=" C7" CFI="ESXXXX"', False, True),
        ('SecGrp="77" CFI=""', False, False),
    ],
)
@warped
async def test_what_may_not_be_a_share_is_not_held_to_a_shares_ticks_or_value(tmp_path, listed, denied, valued):
    rig = scripted(tmp_path)
    odd = f'<Instrmt Sym="ODD" Src="4" ID="PLODD0000011" {listed}/>'
    rig.server.usual["SecListReq"] = LISTING.replace("</SecL>", f"{odd}</SecL>")
    async with rig:
        assert bool(rig.review("buy 1 ODD 1500,01").denials) is denied
        assert (rig.review("buy 1 ODD 1500").value is not None) is valued
