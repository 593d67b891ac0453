"""Made-up news. Every item says that it is simulated, and every company in it is invented."""

from random import Random

from arkusz.model.market import NewsItem
from arkusz.simulator.timetable import local

_MEAN_GAP_SECONDS = 240
_DISCLAIMER = "This item is simulated. The company does not exist, and prices do not react to it."
_COMPANIES = ("Żuraw Przykładowy", "Huta Zmyślona", "Fikcja Złota", "Młyny Na Niby", "Stocznia Próbna", "Łąka Testowa")
_STORIES = (
    ("ESPI", "{company} SA: quarterly sales up {number}%", "Sales of {company} SA grew by {number}% on the year."),
    ("ESPI", "{company} SA: profit down {number}%", "Costs took {number}% off the profit of {company} SA."),
    ("ESPI", "{company} SA proposes a dividend", "The board of {company} SA proposes {number} groszy a share."),
    ("ESPI", "{company} SA signs a contract", "{company} SA has won an order worth {number} million złoty."),
    ("EBI", "{company} SA calls a general meeting", "Shareholders of {company} SA meet in Łódź in {number} days."),
)
_WELCOME = (
    (
        "[SIM] How orders fill on the paper exchange",
        "Your order joins the queue behind those already at its price, and may fill in parts.\n"
        "Fees are charged, and funds or shares are held for as long as an order works.",
    ),
    (
        "[SIM] Witaj: ten rynek jest symulowany",
        "Nazwy papierów są prawdziwe. Kursy, transakcje i wiadomości są generowane, a pieniądze nie są prawdziwe.\n"
        "Twoje zlecenie czeka w kolejce za wcześniejszymi z tym samym limitem i może być wykonane w częściach.",
    ),
    (
        "[SIM] Welcome: this market is simulated",
        "The symbols are real. Every price, trade and news item is generated, and no money is at stake.\n"
        "`arkusz sim --reset` gives you a new paper account.",
    ),
)


class Newsroom:
    def __init__(self, seed: int, now: float, slowdown: float) -> None:
        self._random = Random(f"{seed} news")
        self._gap = _MEAN_GAP_SECONDS * slowdown
        self._next_story = now + self._gap / 4

    def first_items(self, now: float) -> list[NewsItem]:
        stories = [self._story(now - minutes * 60) for minutes in (47, 19)]
        return stories + [
            NewsItem(local(int(now) - len(_WELCOME) + order), *item) for order, item in enumerate(_WELCOME)
        ]

    def due(self, now: float) -> list[NewsItem]:
        if now < self._next_story:
            return []
        self._next_story = now + self._gap * self._random.uniform(0.3, 1.7)
        return [self._story(now)]

    def _story(self, moment: float) -> NewsItem:
        tag, headline, body = self._random.choice(_STORIES)
        facts = {"company": self._random.choice(_COMPANIES), "number": self._random.randint(3, 40)}
        headline, body = headline.format_map(facts), body.format_map(facts)
        return NewsItem(local(int(moment)), f"[SIM] [{tag}] {headline} (simulated)", f"{body}\n\n{_DISCLAIMER}")
