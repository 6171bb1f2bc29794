"""A visitor adds, replaces and removes files and terms at random. After each step, the page and its downloads
must agree with what they have entered.

WALK_STEPS and WALK_SEED set the walk, and WALK_APP the folder whose dashboard is served.
"""

import json
import os
import random
import re
from contextlib import contextmanager, suppress
from pathlib import Path

import pandas as pd
import pytest
from playwright.sync_api import TimeoutError as PlaywrightTimeout
from playwright.sync_api import expect
from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg

from tests.browser.driver import ROOT, SETTLED, serve, visit
from tests.browser.entered import AGENCIES, VARIANTS, Entered, File, as_text, header

STEPS, SEED = int(os.environ.get("WALK_STEPS", "10")), int(os.environ.get("WALK_SEED", "0"))
APP = Path(os.environ.get("WALK_APP", ROOT)).resolve()

WITHOUT_CHARTS = """
const style = document.createElement("style");
style.textContent = `
    [class*="st-key-chart-"], .stDataFrame:not([class*="st-key-rules-"] *) { display: none; }
    * { animation-duration: 0s !important; animation-iteration-count: 1 !important; }
    * { transition: none !important; }`;
addEventListener("DOMContentLoaded", () => document.head.append(style));
"""
"""Charts, tables and animations take most of a step's time, and hold nothing that is entered."""

ROW_HEIGHT, SHORT_WAIT = 35, 4_000
MOST_TYPED_RULES = 3
"""With a file's two, they fill the editor without making it scroll."""

ANSWERS = {"strata": "Yes, before the provider was chosen", "ignore": "No, it came with the provider"}
BOXES = {"cap": "Cap on loss", "pilot": "Pilot: % on the plan", "to_come": "still to come"}
TYPED = {
    "cap": ("2", "2.5", "3", "", "-1"),
    "pilot": ("25", "50", "75", "", "150"),
    "to_come": ("8", "20", ""),
}


def repeat(action, until):
    """For a control that may miss a click: a list closes if the page scrolls, for instance."""
    for _ in range(20):
        action()
        with suppress(PlaywrightTimeout):
            return until()
    pytest.fail("A control does not respond.")


class Runs:
    """Follows the page's socket, to know when the server has answered all that was asked of it."""

    def __init__(self, page):
        self.page, self.asked, self.is_started, self.is_finished = page, [], False, False
        page.on("websocket", self._listen)

    def _listen(self, socket):
        socket.on("framesent", self._sent)
        socket.on("framereceived", self._received)

    def _sent(self, frame):
        if BackMsg.FromString(frame).HasField("rerun_script"):
            self.asked.append(frame)
            self.is_started = self.is_finished = False

    def _received(self, frame):
        message = ForwardMsg.FromString(frame)
        if message.HasField("new_session"):
            self.is_started, self.is_finished = True, False
        elif message.HasField("script_finished"):
            self.is_finished = (
                self.is_started and message.script_finished != ForwardMsg.FINISHED_EARLY_FOR_RERUN
            )

    @contextmanager
    def awaited(self, carrying=""):
        """Around an action that asks for a run. Some ask for two, and the last is known by a text in it."""
        self.asked.clear()
        yield
        for _ in range(2_400):
            if self.is_finished and any(carrying.encode() in frame for frame in self.asked):
                break
            self.page.wait_for_timeout(50)
        else:
            pytest.fail("The action reached no run of the page.")
        self.page.wait_for_function(SETTLED, timeout=120_000, polling=100)


class Visitor:
    """Each action does a thing on the page, and the same to the model."""

    def __init__(self, page, seed):
        self.page, self.random, self.runs = page, random.Random(seed), Runs(page)
        self.entered, self.main = Entered(), page.get_by_test_id("stMain")
        self.editor = page.locator("[class*=st-key-rules-] canvas").first
        self.agency, self.uploads = AGENCIES[0], 0

    def note(self, *words):
        print("   ", *words, flush=True)

    def button(self, name):
        return self.page.get_by_role("button", name=name)

    def press(self, name):
        self.note("press", name)
        with self.runs.awaited():
            self.button(name).click()

    def pick(self, box, option):
        wanted = self.page.get_by_role("option", name=option).first
        with self.runs.awaited():
            repeat(box.click, until=lambda: wanted.click(timeout=SHORT_WAIT))

    def box(self, name):
        return self.main.locator(f"input[aria-label*='{BOXES[name]}']")

    def arrive(self, address):
        self.page.set_default_timeout(120_000)
        self.page.add_init_script(WITHOUT_CHARTS)
        visit(self.page, f"{address}/your_data")
        self.page.get_by_text("Rules file (optional)").click()
        self.page.get_by_text("Method", exact=True).click()
        self.pick(self.page.get_by_role("combobox", name="Learner"), re.compile("linear", re.IGNORECASE))
        for role in "history", "people", "providers":
            self.upload(File(role, self.agency, "plain"))
        self.confirm()

    def upload(self, file):
        self.note("upload", *file)
        self.uploads += 1
        name = f"{file.role}-{self.uploads}.{'xlsx' if file.variant == 'damaged' else 'csv'}"
        with self.runs.awaited(carrying=name):
            chooser = self.page.locator(f".st-key-upload-{file.role} input[type=file]")
            chooser.set_input_files({"name": name, "mimeType": "text/csv", "buffer": file.content})
        self.entered.keep(file.role, file)
        self._confirm_if_asked_again()

    def _confirm_if_asked_again(self):
        """To ask again costs the visitor a click, and loses nothing."""
        if self.entered.shows_finding and "Say what the columns mean" in self.page.locator("h1").inner_text():
            self.press("Use these columns")

    def confirm(self):
        self.press("Use these columns")
        self.entered.confirmed_for, self.entered.answer = self.entered.agency, None

    def replace_a_file(self):
        role = self.random.choice(list(VARIANTS))
        self.upload(File(role, self.agency, self.random.choice(VARIANTS[role])))

    def upload_a_wrong_file(self):
        role, other = self.random.choice(list(VARIANTS)), self.random.choice(AGENCIES)
        self.upload(File(role, other, self.random.choice(["plain", "damaged"])))

    def turn_to_another_agency(self):
        """The steps that follow replace the files one by one."""
        self.agency = self.random.choice([agency for agency in AGENCIES if agency != self.agency])
        self.upload(File(self.random.choice(["history", "people", "providers"]), self.agency, "plain"))

    def remove_a_file(self, role=None):
        role = role or self.random.choice(sorted(self.entered.files))
        self.note("remove", role)
        uploader = self.page.locator(f".st-key-upload-{role}, .st-key-remove-{role}")
        with self.runs.awaited():
            uploader.get_by_role("button", name="Remove").click()
        self.entered.keep(role, None)
        self._confirm_if_asked_again()

    def _files_to_mend(self):
        files = self.entered.files
        roles = [role for role in VARIANTS if role not in files and role != "rules"]
        for role, file in files.items():
            if file.variant == "damaged" or (file.agency != self.agency and role != "rules"):
                roles.append(role)
        if (
            not roles
            and self.entered.shows_terms
            and set(self.entered.sort_rules()[2]) & set(self.entered.file_rules)
        ):
            roles.append("rules")
        return roles

    def mend_a_file(self):
        role = self.random.choice(self._files_to_mend())
        if role == "rules":
            self.remove_a_file(role)
        else:
            self.upload(File(role, self.agency, "plain"))

    def answer(self):
        answer = self.random.choice([answer for answer in ANSWERS if answer != self.entered.answer])
        self.press(ANSWERS[answer])
        self.entered.answer = answer

    def _type(self, name):
        text = self.random.choice([text for text in TYPED[name] if text != self._typed(name)])
        self.note("type", name, repr(text))
        self.box(name).fill(text)
        if name == "cap":
            self.entered.caps[self.entered.agency] = text
        else:
            setattr(self.entered, name, text)

    def _typed(self, name):
        return getattr(self.entered, name)

    def type_a_number(self, name=None):
        name = name or self.random.choice(list(BOXES))
        with self.runs.awaited():
            self._type(name)
            self.box(name).press("Enter")

    def type_and_download_at_once(self):
        """The click is what ends the typing."""
        with self.runs.awaited():
            self._type(self.random.choice(["cap", "pilot"]))
            if self.entered.has_a_mistake:
                self.page.keyboard.press("Tab")
            else:
                self.entered.check_record(json.loads(self.fetch("record").read_bytes()))

    def type_and_replace_a_roster_at_once(self):
        name = self.random.choice(["cap", "pilot"])
        self._type(name)
        self.box(name).press("Enter")
        role = self.random.choice(["people", "providers"])
        self.upload(self.entered.files[role])

    def change_the_sharing(self):
        self.entered.shares_evenly = not self.entered.shares_evenly
        label = "Share evenly" if self.entered.shares_evenly else "Capacities as ceilings"
        self.note("choose", label)
        with self.runs.awaited():
            self.main.get_by_text(label, exact=True).click()

    def _requirements_to_add(self):
        entered = self.entered
        need, offer = header(entered.agency, "needs"), header(entered.agency, "offers")
        if need not in entered.people or offer not in entered.providers or entered.requirements_in_force:
            return []
        return [(need, "yes", offer, "yes")]

    def require(self):
        (requirement,) = self._requirements_to_add()
        self.button("Require a kind of").click()
        boxes = self.page.get_by_test_id("stPopoverBody").get_by_role("combobox")
        for number, cell in enumerate(requirement):
            if boxes.nth(number).input_value() != cell:
                self.pick(boxes.nth(number), re.compile(f"^{cell}$"))
        self.press("Add this rule")
        self.close_menu()
        self.entered.requirements.append(requirement)

    def close_menu(self):
        self.main.get_by_text("Would it work for us?").click()
        expect(self.page.get_by_test_id("stPopoverBody")).to_have_count(0)

    def withdraw_a_requirement(self):
        requirement = self.random.choice(self.entered.requirements_in_force)
        self.press(as_text(requirement))
        self.entered.requirements.remove(requirement)

    def rules_on_screen(self):
        cells = self.editor.locator("td").all_text_contents()
        return list(zip(cells[::3], cells[1::3], cells[2::3], strict=True))

    def _click_in_editor(self, row, x, until, clicks=1):
        """The canvas takes a click only once it has drawn the pointer, and nothing tells when that is."""
        position = {"x": x, "y": ROW_HEIGHT * (row + 1.5)}
        repeat(
            lambda: self.editor.click(position=position, force=True, delay=100, click_count=clicks),
            until=lambda: until.wait_for(state="attached", timeout=SHORT_WAIT),
        )

    def type_a_rule(self):
        """No two rules are about one person, and nobody with a need has one, so all can be met together."""
        entered, field = self.entered, self.page.locator("#portal textarea")
        taken = {rule[0] for rule in entered.typed_rules}
        free = [
            who for who in entered.people.index if int(who.split("-p")[1]) % 4 in (1, 2) and who not in taken
        ]
        who, whom = self.random.choice(free), self.random.choice([*entered.providers.index, "mistyped"])
        self.note("type the rule", who, whom)
        row = len(self.rules_on_screen())
        self._click_in_editor(row, 100, until=field)
        with self.runs.awaited(carrying=whom):
            field.fill(who)
            field.press("Enter")
            expect(field).to_have_count(0)
            expect(self.editor).to_contain_text(who)
            self._click_in_editor(row, self.editor.bounding_box()["width"] * 0.6, until=field, clicks=2)
            field.fill(whom)
            field.press("Enter")
        entered.typed_rules.append((who, whom, "forbid"))

    def delete_a_rule(self):
        rows = self.rules_on_screen()
        mistyped = [rule for rule in self.entered.sort_rules()[2] if rule in rows]
        rule = self.random.choice(mistyped or rows)
        self.note("delete the rule", *rule)
        delete = self.page.locator("[class*=st-key-rules-]").get_by_role("button", name="Delete row")
        self._click_in_editor(rows.index(rule), 15, until=delete)
        with self.runs.awaited():
            delete.click()
        (self.entered.typed_rules if rule in self.entered.typed_rules else self.entered.file_rules).remove(
            rule
        )

    def forget_what_is_set_aside(self):
        entered, lapsed = self.entered, self.entered.sort_rules()[1]
        self.press("Forget them")
        entered.requirements, entered.caps = entered.requirements_in_force, {entered.agency: entered.cap}
        entered.typed_rules = [rule for rule in entered.typed_rules if rule not in lapsed]
        entered.file_rules = [rule for rule in entered.file_rules if rule not in lapsed]

    def look_at_a_menu(self):
        name = self.random.choice(["Read it differently", "Example files as templates"])
        self.note("look at", name)
        self.button(name).first.click()
        expect(self.page.get_by_test_id("stPopoverBody")).to_be_visible()
        self.close_menu()

    def rename_the_people(self):
        self.uploads += 1
        word = f"clients of team {self.uploads}"
        self.note("call the people", word)
        self.button("Words").click()
        with self.runs.awaited(carrying=word):
            self.page.get_by_role("textbox", name="The people are").fill(word)
            self.page.keyboard.press("Enter")
        self.close_menu()

    def leave_and_return(self):
        self.note("go to another page and back")
        with self.runs.awaited():
            self.page.get_by_role("link", name="Market", exact=True).click()
        expect(self.main).not_to_contain_text("Would it work for us?")
        with self.runs.awaited():
            self.page.go_back()
        self.page.get_by_text("Rules file (optional)").click()

    def step(self):
        """The weights keep about two steps in three among files and terms that can be assigned."""
        entered = self.entered
        actions = {self.replace_a_file: 8, self.upload_a_wrong_file: 1, self.turn_to_another_agency: 0.6}
        actions |= {self.leave_and_return: 1, self.look_at_a_menu: 0.5, self.rename_the_people: 1}
        actions[self.remove_a_file] = 2 * bool(entered.files)
        actions[self.mend_a_file] = 40 * bool(self._files_to_mend())
        actions[self.confirm] = 100 * entered.can_confirm
        actions[self.answer] = (2 if entered.answer else 8) * entered.shows_finding
        if entered.shows_terms:
            in_force, _, mistyped = entered.sort_rules()
            actions |= {self.type_a_number: 3, self.type_and_replace_a_roster_at_once: 2}
            actions[self.change_the_sharing] = 1
            actions[self.type_and_download_at_once] = 2 * (not entered.has_a_mistake)
            actions[lambda: self.type_a_number("cap")] = 30 * (entered.cap == "-1")
            actions[lambda: self.type_a_number("pilot")] = 30 * (entered.pilot == "150")
            actions[self.require] = 6 * bool(self._requirements_to_add())
            actions[self.withdraw_a_requirement] = bool(entered.requirements_in_force)
            actions[self.type_a_rule] = 3 * (len(entered.typed_rules) < MOST_TYPED_RULES)
            actions[self.delete_a_rule] = 30 if mistyped else 1.5 * bool(in_force)
            actions[self.forget_what_is_set_aside] = 2 * bool(entered.set_aside)
        self.random.choices(list(actions), list(actions.values()))[0]()

    def fetch(self, label):
        with self.page.expect_download(timeout=120_000) as started:
            self.page.locator(f".st-key-download-{label} button:visible").click()
        return Path(started.value.path())

    def check(self):
        """Returns whether there was an assignment to download."""
        entered, csv = self.entered, self.page.locator(".st-key-download-csv")
        expect(self.page.get_by_test_id("stException")).to_have_count(0)
        if "history" not in entered.files:
            expect(self.main).to_contain_text("Simulated example agency")
            return False
        is_assigned = entered.shows_terms and not entered.has_a_mistake
        expect(csv).to_have_count(int(is_assigned))
        if is_assigned:
            entered.check_assignment(pd.read_csv(self.fetch("csv")))
            entered.check_record(json.loads(self.fetch("record").read_bytes()))
        if entered.shows_terms:
            self._check_terms_on_screen()
        if entered.shows_finding:
            for answer, label in ANSWERS.items():
                expect(self.button(label)).to_have_count(int(answer != entered.answer))
        return is_assigned

    def _check_terms_on_screen(self):
        entered = self.entered
        for name in BOXES:
            expect(self.box(name)).to_have_value(re.compile(f"^{re.escape(self._typed(name)) or '0?'}$"))
        in_force, _, mistyped = entered.sort_rules()
        expect(self.editor.locator("tbody tr")).to_have_count(len(in_force) + len(mistyped))
        for rule in *in_force, *mistyped:
            expect(self.editor).to_contain_text("".join(rule))
        for requirement in entered.requirements_in_force:
            expect(self.button(as_text(requirement))).to_be_visible()
        expect(self.button("Forget them")).to_have_count(int(bool(entered.set_aside)))
        for text in entered.set_aside:
            expect(self.page.locator(".st-key-set-aside")).to_contain_text(text)
        if entered.has_a_mistake:
            expect(self.main.get_by_test_id("stAlertContentError")).to_be_visible()


@pytest.fixture
def served(request, monkeypatch):
    if "WALK_APP" not in os.environ:
        yield request.getfixturevalue("address")
        return
    monkeypatch.setenv("PYTHONPATH", str(APP))
    with serve(cwd=APP) as (address, _):
        yield address


@pytest.mark.timeout(300 + 30 * STEPS)
def test_the_downloads_keep_all_that_was_entered_and_not_withdrawn(page, served, tmp_path):
    page.set_viewport_size({"width": 1280, "height": 1400})
    visitor = Visitor(page, SEED)
    visitor.arrive(served)
    assignments = int(visitor.check())
    for step in range(1, STEPS + 1):
        print(f"Step {step} of seed {SEED}")
        try:
            visitor.step()
            assignments += visitor.check()
        except BaseException:
            print(
                "The page says", page.get_by_test_id("stAlert").all_inner_texts(), visitor.rules_on_screen()
            )
            page.screenshot(path=tmp_path / "page.png")
            raise
    print(f"{assignments} assignments were checked.")
