from contextlib import closing

import pytest

from arkusz.gpw.listings import tickers
from arkusz.model.instruments import Kind
from arkusz.session.opening import only_copy, open_preferences

pytestmark = pytest.mark.usefixtures("both_ways")


async def listed(local, *options):
    return [each["symbol"] for each in (await local("watch", "list", "--json", *options)).json]


async def test_an_import_starts_afresh_then_adds_then_replaces_without_connecting(local, file, home):
    assert "WIG20" in await listed(local)
    await local("watch", "import", file("pko\nPZU"))
    ran = await local("watch", "import", file("KGHM\nPKOBP"))
    assert (ran.status, ran.out, ran.err) == (0, "The list 'main' now holds 3. Added: 1, left out: 0\n", "")
    assert await listed(local) == ["PKOBP", "PZU", "KGHM"]
    await local("watch", "import", file("KGH"), "--replace")
    assert (await local("watch", "list", "--json")).json == [
        {"symbol": "KGHM", "isin": "PLKGHM000017", "kind": "share"}
    ]
    assert (await local("watch", "list")).out.split() == ["Symbol", "ISIN", "Kind", "KGHM", "PLKGHM000017", "share"]
    assert not (home / "paper").exists()


async def test_named_lists(local, file):
    await local("watch", "import", file("PKO"), "--list", "banki")
    assert await listed(local, "--list", "banki") == ["PKOBP"]
    assert "WIG20" in await listed(local)
    assert "There are: banki, main" in (await local("watch", "list", "--list", "nope")).err
    assert "1 to 24 characters" in (await local("watch", "import", file("PKO"), "--list", " ")).err
    with closing(open_preferences()) as preferences:
        preferences.remember("current_list", "banki")
    await local("watch", "import", file("PEKAO"))
    assert await listed(local) == ["PKOBP", "PEKAO"]


async def test_other_names_are_looked_for_at_the_venue(run, local, broker, file):
    future = next(each.symbol for each in broker.exchange.instruments() if each.kind is Kind.FUTURE)
    ran = await run(broker.ports, "watch", "import", file(f"KGHM\nFOO\n{future}"))
    assert ran.status == 0 and ran.err.endswith("list.txt, line 2: No instrument is called 'FOO'\n")
    assert await listed(local) == ["KGHM", future]


async def test_a_busy_venue_costs_only_the_other_names_and_a_failure_changes_nothing(local, file):
    with only_copy("paper"):
        ran = await local("watch", "import", file("KGHM\nFOO"))
        assert ran.status == 0 and "Another arkusz" in ran.err and "'FOO'" in ran.err
        assert (await local("watch", "import", file("FOO"), "--replace")).status == 1
    many = [each.symbol for each in tickers() if each.symbol != "KGHM"][:100]
    ran = await local("watch", "import", file("\n".join(many)))
    assert (ran.status, ran.err) == (1, "arkusz: The filter holds 100 instruments, and this would make 101\n")
    assert await listed(local) == ["KGHM"]
