"""A seeded random walk over the scenario's pages, against a model of what the visitor has set.

It finds controls by their labels, so that it can walk any release. See docs/contributing.md for longer runs.
"""

import math
import os
import random
import re
import time
from dataclasses import asdict, replace
from pathlib import Path
from urllib.parse import parse_qsl, urlsplit

import pytest
from playwright.sync_api import expect

from matching_core.learners import LEARNERS
from matching_core.simulation.market_kinds import MARKETS
from matching_core.simulation.population import beta_moments, beta_with
from matching_core.simulation.scenario import Scenario
from matching_core.simulation.settings import ETAS, MARKET_SIZES, TRAIN_SIZES, WORD_KEYS
from matching_core.simulation.starting_points import (
    EXAMPLES,
    STARTING_POINTS,
    started_from,
    starting_point_of,
)
from tests.browser.driver import serve, settle, visit

STEPS, SEED = int(os.environ.get("WALK_STEPS", 25)), int(os.environ.get("WALK_SEED", 0))
STEPS_BETWEEN_COMPARISONS = 50
PATIENCE = 90
"""Seconds for the page to agree with the model."""


def evenly(low, high, step):
    return [round(low + step * place, 6) + 0.0 for place in range(round((high - low) / step) + 1)]


SLIDERS = {
    "gamma": ("^Complementarity", evenly(-0.1, 0.2, 0.01)),
    "mean": ("'s? average$", evenly(-2, 2, 0.1)),
    "sd": ("^How much {providers} differ", evenly(0.1, 3, 0.1)),
    "train_size": ("^Past matches to learn", TRAIN_SIZES),
    "eta": ("^Sharpness", ETAS),
    "effect": ("^A good .* effect", evenly(-0.2, 0.4, 0.01)),
    "sorting": ("^Current practice", evenly(-0.9, 0.9, 0.1)),
    "market_size": ("to match", MARKET_SIZES),
}
LARGEST = {"train_size": 20_000, "market_size": 200}
"""The walk goes no further up, since size only makes it slow."""

BETA_SLIDERS = ("^Average chance", "^How much {people} differ")
BOXES = {
    "people_are": ("The people are", ["", "fetuses", "pupils", "R&D staff"]),
    "person_is": ("One person", ["", "fetus"]),
    "providers_are": ("The providers are", ["", "midwives", "coaches"]),
    "success_is": ("Success is that they", ["", "do 100% well"]),
}
PAGES = {
    "": "Overview",
    "market": "Market",
    "costs": "Costs",
    "plans": "Plans",
    "welfare": "Welfare",
    "regret": "Regret",
    "who_gains": "Who gains",
    "worth_it": "Worth it?",
}
PAGE_WEIGHTS = {"": 3, "market": 8, "costs": 8, "worth_it": 0.3}
"""The overview has the starting points. All have the same sidebar, so the quickest get most visits."""

SHOWN = """() => {
    const all = selector => [...document.querySelectorAll(selector)];
    return {
        sliders: all('[data-testid=stSlider]').map(slider => [
            slider.querySelector('input').ariaLabel,
            slider.querySelector('[data-testid=stSliderThumbValue]').textContent,
        ]),
        boxes: all('input').map(box => [box.ariaLabel, box.value]),
        buttons: all('[data-testid=stSidebar] button p').map(label => label.textContent),
        exceptions: all('[data-testid=stException]').map(box => box.textContent),
    };
}"""

UNPAINTED = """addEventListener('DOMContentLoaded', () => document.head.insertAdjacentHTML('beforeend',
    '<style>.main-svg, [data-testid=stStatusWidget] { opacity: 0 }</style>'))"""
"""Nobody looks, and painting in software takes much of a step's time."""

FIGURES = """() => {
    const main = document.querySelector('[data-testid=stMain]');
    const numbers = values => JSON.stringify(values, (_, v) => typeof v === 'number' ? +v.toPrecision(6) : v);
    return {
        words: [...main.querySelectorAll('h1, p, [data-testid=stTable] td')].map(part => part.textContent),
        charts: [...main.querySelectorAll('.js-plotly-plot')].map(plot =>
            plot._fullData.map(({ x, y, z }) => numbers([x, y, z]))),
    };
}"""


def scenario_in(query):
    """Read apart from the product's own reader."""
    defaults = asdict(Scenario())
    return Scenario(
        **{
            key: text if isinstance(defaults[key], str) or text == "auto" else float(text)
            for key, text in query.items()
            if key in defaults
        }
    )


def number_in(text):
    if text.startswith("no regularisation"):
        return math.inf
    found = re.match(r"[-−]?[\d,.]+", text)
    if not found or re.fullmatch("[-−]0", text):
        return math.nan
    return float(found[0].replace(",", "").replace("−", "-"))


class Visitor:
    """Each action changes the page and the model alike. One that is not on offer returns False."""

    def __init__(self, page, address, rng):
        self.page, self.address, self.rng = page, address, rng
        self.path, self.scenario, self.pin = "costs", Scenario(market_size=20, train_size=500), None
        self.eta_by_hand, self.history = self.scenario.eta, []
        page.add_init_script(UNPAINTED)
        visit(page, f"{address}/costs?market_size=20&train_size=500")
        self.check()

    # The model

    def set(self, **settings):
        self.scenario = replace(self.scenario, **settings)

    def disagreements(self):
        url = urlsplit(self.page.url)
        query = dict(parse_qsl(url.query))
        pin = scenario_in(dict(parse_qsl(query["pin"]))) if "pin" in query else None
        found = {"path": url.path.strip("/"), "pin": pin, **asdict(scenario_in(query))}
        meant = {"path": self.path, "pin": self.pin, **asdict(self.scenario)}
        faults = [
            f"the address has {key} = {found[key]}, not {meant[key]}"
            for key in meant
            if found[key] != meant[key]
        ]
        if "market" not in query or "-0" in query.values():
            faults.append(f"the address is {url.query}")
        percents = [round(100 * share) for share in beta_moments(self.scenario.alpha, self.scenario.beta)]
        sliders = dict(zip(BETA_SLIDERS, percents, strict=True))
        sliders |= {label: getattr(self.scenario, key) for key, (label, _) in SLIDERS.items()}
        screen = self.page.evaluate(SHOWN)
        for shown, text in screen["sliders"]:
            for label, value in sliders.items():
                if self.pattern(label).search(shown) and value != "auto" and number_in(text) != value:
                    faults.append(f"the slider {shown} shows {text}, not {value}")
        if not screen["sliders"]:
            faults.append("there is no slider")
        lists = {"Market": self.scenario.kind.label, "Learner": LEARNERS[self.scenario.learner]}
        boxes = {label: getattr(self.scenario, key) for key, (label, _) in BOXES.items()}
        for label, text in screen["boxes"]:
            value = (lists | boxes | {"Seed": str(self.scenario.seed)}).get(label, text)
            if text != value:
                faults.append(f"{label} shows {text!r}, not {value!r}")
        if ("Unpin" if self.pin else "Pin") not in screen["buttons"]:
            faults.append("the pin's button is wrong")
        return faults + screen["exceptions"]

    def check(self):
        deadline = time.monotonic() + PATIENCE
        while faults := self.disagreements():
            assert time.monotonic() < deadline, faults
            self.page.wait_for_timeout(200)
        if self.scenario.eta != "auto":
            self.eta_by_hand = self.scenario.eta
        if self.history[-1:] != [(self.path, self.scenario, self.pin)]:
            self.history.append((self.path, self.scenario, self.pin))

    def compare_with_a_fresh_visit(self):
        settle(self.page)
        with self.page.context.new_page() as fresh:
            visit(fresh, self.page.url)
            walked, opened = self.page.evaluate(FIGURES), fresh.evaluate(FIGURES)
        assert walked["words"] == opened["words"]
        assert walked["charts"] == opened["charts"]

    def await_sidebar(self):
        """Until the new page's has come, the old one says what is greyed. The page need not be finished."""
        self.check()
        self.page.wait_for_timeout(300)
        expect(self.page.get_by_test_id("stSidebar").locator("[data-stale=true]")).to_have_count(0)

    # Finding things

    def pattern(self, label):
        return re.compile(self.scenario.words.fill(label, escape=re.escape))

    def button(self, label):
        return self.page.get_by_test_id("stSidebar").get_by_role("button", name=label, exact=True)

    def open_menu(self, name):
        self.page.get_by_test_id("stPopoverButton").filter(has_text=name).click()
        expect(self.page.get_by_test_id("stPopoverBody").locator("input").first).to_be_attached()
        self.check()

    def close_menu(self):
        menu = self.page.get_by_test_id("stPopoverBody")
        if menu.count():
            self.page.locator("h1").click(position={"x": 400, "y": 10}, force=True)
            expect(menu).to_have_count(0)

    def menus(self):
        names = self.page.get_by_test_id("stSidebar").get_by_test_id("stPopoverButton").all_inner_texts()
        return [name for name in ("More settings", "Words", "People") if any(name in text for text in names)]

    def reach(self, control):
        """In whichever menu it is. False if it is greyed, or nowhere."""
        for name in [] if control.count() else self.menus():
            if control.count():
                break
            self.close_menu()
            self.open_menu(name)
        if not self.page.get_by_test_id("stPopoverBody").locator("input").and_(control).count():
            self.close_menu()
        return bool(control.count()) and control.first.is_enabled()

    def slider(self, label):
        return self.page.get_by_role("slider", name=self.pattern(label)).first

    # Actions

    def move_slider(self):
        key = self.rng.choice([*SLIDERS, "gamma"])
        (label, stops), now = SLIDERS[key], getattr(self.scenario, key)
        if now not in stops or not self.reach(slider := self.slider(label)):
            return False
        way = self.rng.choice([-1, 1])
        for _ in range(self.rng.choice([1, 1, 2])):
            place = stops.index(getattr(self.scenario, key)) + way
            if 0 <= place < len(stops) and (way < 0 or stops[place] <= LARGEST.get(key, math.inf)):
                slider.press("ArrowRight" if way > 0 else "ArrowLeft")
                self.set(**{key: stops[place]})
                self.check()

    def drag_slider(self):
        key = self.rng.choice(["gamma", "eta", "sd", "mean"])
        label, stops = SLIDERS[key]
        if getattr(self.scenario, key) == "auto" or not self.reach(slider := self.slider(label)):
            return False
        if self.path != "worth_it":  # It follows no drag, and is slow to finish.
            settle(self.page)
        place = self.rng.randrange(len(stops))
        slider.locator("xpath=ancestor::*[@data-rac][1]").hover()
        track = slider.locator("xpath=ancestor::*[@data-orientation][1]").bounding_box()
        self.page.mouse.down()
        for share in self.rng.random(), place / (len(stops) - 1):
            self.page.mouse.move(
                track["x"] + share * track["width"], track["y"] + track["height"] / 2, steps=3
            )
            self.page.wait_for_timeout(200)
        self.page.mouse.up()
        self.set(**{key: stops[place]})

    def move_beta(self):
        which, way = self.rng.randrange(2), self.rng.choice([-1, 1])
        if not self.reach(slider := self.slider(BETA_SLIDERS[which])):
            return False
        moments = list(beta_moments(self.scenario.alpha, self.scenario.beta))
        percent = round(100 * moments[which]) + way
        if not int(slider.get_attribute("min")) <= percent <= int(slider.get_attribute("max")):
            return False
        slider.press("ArrowRight" if way > 0 else "ArrowLeft")
        moments[which] = percent / 100
        alpha, beta = beta_with(*moments, 0.5, 20)
        self.set(alpha=alpha, beta=beta)

    def choose_from_list(self):
        if self.rng.random() < 0.6:
            key, choice = "market", self.rng.choice([*MARKETS, "french", "own", "own"])
            label = MARKETS[choice].label
        else:
            key, choice = "learner", self.rng.choice(["auto", "linear", "smooth", "xgboost"])
            label = LEARNERS[choice]
        if not self.reach(box := self.page.get_by_role("combobox", name=key.title())):
            return False
        # A list closes when the sidebar scrolls, which the click itself may make it do.
        box.scroll_into_view_if_needed()
        self.page.evaluate("new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))")
        box.click()
        self.page.get_by_role("option", name=label, exact=True).click()
        self.set(**{key: choice})

    def let_eta_be_chosen(self):
        if not self.reach(self.page.get_by_role("checkbox", name="Choose η for me")):
            return False
        self.page.get_by_text("Choose η for me").click()
        self.set(eta=self.eta_by_hand if self.scenario.eta == "auto" else "auto")

    def type_something(self):
        key = self.rng.choice([*BOXES, "seed"])
        label, options = BOXES.get(key, ("Seed", [0, 7, 12]))
        if not self.reach(box := self.page.get_by_label(label, exact=True)):
            return False
        value = self.rng.choice(options)
        box.fill(str(value))
        box.press(self.rng.choice(["Enter", "Tab"]))
        self.set(**{key: value})

    def look_at_a_menu(self):
        self.open_menu(self.rng.choice(self.menus()))

    def start_from_somewhere(self):
        is_on_page = self.path == "" and self.scenario.can_have()
        name = self.rng.choice(
            [name for name in (STARTING_POINTS if is_on_page else EXAMPLES) if name != "paper"]
        )
        if name == starting_point_of(self.scenario):
            return False
        if is_on_page:
            settle(self.page)
        else:
            self.open_menu("Words")
        place = self.page.get_by_test_id("stMain" if is_on_page else "stPopoverBody")
        place.get_by_role("radio", name=self.scenario.words.fill(STARTING_POINTS[name].label)).first.click()
        self.scenario = started_from(name, self.scenario)

    def reset(self):
        self.button("Reset").click()
        self.scenario = Scenario()

    def draw_a_new_sample(self):
        if not self.button("Draw a new sample").is_enabled():
            return False
        self.button("Draw a new sample").click()
        self.set(seed=self.scenario.seed + 1)

    def pin_or_unpin(self):
        if not self.pin and not self.scenario.can_have():
            return False
        self.button("Unpin" if self.pin else "Pin").click()
        self.pin = None if self.pin else replace(self.scenario, **dict.fromkeys(WORD_KEYS, ""))

    def change_page(self):
        paths = [path for path in PAGES if path != self.path]
        (self.path,) = self.rng.choices(paths, [PAGE_WEIGHTS.get(path, 1) for path in paths])
        self.page.get_by_test_id("stHeader").get_by_role("link", name=PAGES[self.path], exact=True).click()
        self.await_sidebar()

    def go_back(self):
        if len(self.history) < 2:
            return False
        self.history.pop()
        self.path, self.scenario, self.pin = self.history[-1]
        self.page.go_back()
        self.await_sidebar()

    def reload(self):
        self.page.reload()
        self.eta_by_hand = Scenario().eta
        self.await_sidebar()

    def hurry(self):
        """A second action before the first has been answered. Back may then take them as one."""
        if self.rng.choice([self.reset, self.draw_a_new_sample])() is False:
            return False
        self.button("Share").click()
        expect(self.page.get_by_role("dialog")).to_be_visible()
        self.page.keyboard.press("Escape")
        expect(self.page.get_by_role("dialog")).to_have_count(0)
        self.history.clear()


WEIGHTS = {
    Visitor.move_slider: 5,
    Visitor.drag_slider: 1,
    Visitor.move_beta: 2,
    Visitor.choose_from_list: 2,
    Visitor.let_eta_be_chosen: 1,
    Visitor.type_something: 2,
    Visitor.look_at_a_menu: 3,
    Visitor.start_from_somewhere: 2,
    Visitor.reset: 2,
    Visitor.draw_a_new_sample: 2,
    Visitor.pin_or_unpin: 2,
    Visitor.change_page: 2,
    Visitor.go_back: 2,
    Visitor.reload: 0.5,
    Visitor.hurry: 1,
}


@pytest.fixture
def walked_address(request):
    if "WALK_APP" not in os.environ:
        yield request.getfixturevalue("address")
        return
    with serve(cwd=Path(os.environ["WALK_APP"])) as (address, _):
        yield address


@pytest.mark.timeout(600 + 30 * STEPS)
def test_the_address_the_controls_and_the_figures_keep_to_what_was_set(page, walked_address):
    rng = random.Random(SEED)
    visitor, taken = Visitor(page, walked_address, rng), 0
    while taken < STEPS:
        (action,) = rng.choices(list(WEIGHTS), list(WEIGHTS.values()))
        print(f"{taken + 1}. {action.__name__} from {page.url}")
        was_taken = action(visitor) is not False
        visitor.check()
        visitor.close_menu()
        visitor.check()
        taken += was_taken
        if was_taken and (taken == STEPS or taken % STEPS_BETWEEN_COMPARISONS == 0):
            visitor.compare_with_a_fresh_visit()
    assert not visitor.disagreements()
