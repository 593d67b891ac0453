"""Made-up news. Every item says that it is simulated, and every company in it is invented."""

from random import Random

from arkusz.language import N_, _
from arkusz.model.market import NewsItem
from arkusz.simulator.timetable import local

_MEAN_GAP_SECONDS = 240
_DISCLAIMER = N_("This item is simulated. The company does not exist, and prices do not react to it.")
_COMPANIES = ("Żuraw Przykładowy", "Huta Zmyślona", "Fikcja Złota", "Młyny Na Niby", "Stocznia Próbna", "Łąka Testowa")
_STORIES = (
    ("ESPI", N_("{company}: quarterly sales up {number}%"), N_("In a year, sales of {company} grew by {number}%.")),
    ("ESPI", N_("{company}: profit down {number}%"), N_("Costs cut the profit of {company} by {number}%.")),
    ("ESPI", N_("{company} proposes a dividend"), N_("The board of {company} proposes {number} groszy a share.")),
    ("ESPI", N_("{company} signs a contract"), N_("{company} has won an order worth {number} million złoty.")),
    ("EBI", N_("{company} calls a general meeting"), N_("Shareholders of {company} meet in Łódź in {number} days.")),
)
_WELCOME = (
    (
        N_("How orders fill on the paper exchange"),
        N_(
            "Your order joins the queue behind those already at its price, and may fill in parts.\n"
            "Fees are charged, and funds or shares are held for as long as an order works."
        ),
    ),
    (
        N_("Welcome: this market is simulated"),
        N_(
            "The symbols are real. Every price, trade and news item is generated, and no money is at stake.\n"
            "`arkusz sim --reset` gives you a new paper account."
        ),
    ),
)


class NewsGenerator:
    def __init__(self, seed: int, now: float, slowdown: float) -> None:
        self._random = Random(f"{seed} news")
        self._gap = _MEAN_GAP_SECONDS * slowdown
        self._next_story = now + self._gap / 4

    def first_items(self, now: float) -> list[NewsItem]:
        stories = [self._story(now - minutes * 60) for minutes in (47, 19)]
        return stories + [
            NewsItem(local(int(now) - len(_WELCOME) + order), f"[SIM] {_(headline)}", _(body))
            for order, (headline, body) in enumerate(_WELCOME)
        ]

    def due(self, now: float) -> list[NewsItem]:
        if now < self._next_story:
            return []
        self._next_story = now + self._gap * self._random.uniform(0.3, 1.7)
        return [self._story(now)]

    def _story(self, moment: float) -> NewsItem:
        tag, headline, body = self._random.choice(_STORIES)
        facts = {"company": self._random.choice(_COMPANIES) + " SA", "number": self._random.randint(3, 40)}
        headline, body = _(headline).format_map(facts), _(body).format_map(facts)
        headline = _("{headline} (simulated)").format(headline=headline)
        return NewsItem(local(int(moment)), f"[SIM] [{tag}] {headline}", f"{body}\n\n{_(_DISCLAIMER)}")
