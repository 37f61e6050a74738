"""The pages, in a real Chromium that is offline."""

import re
import shutil
import subprocess
from contextlib import contextmanager

import numpy as np
import pytest

import harness
from harness.report import explorer
from tests.drawing.whereabouts import EXAMPLES, where
from tests.support import PUPPET, ROOT

pytestmark = pytest.mark.slow

HOSTILE = r"</script><img src=x onerror=document.title='x'> $\frac$"

_SET_TIME = """([time]) => {
    const slider = document.querySelector('.time');
    slider.value = time;
    slider.dispatchEvent(new Event('input'));
    const places = [...document.querySelectorAll('.vehicle')].map(each => {
        const {e, f} = each.transform.baseVal.consolidate()?.matrix ?? {};
        return [each.dataset.vehicle, getComputedStyle(each).visibility === 'visible' ? [e, f] : null];
    });
    return Object.fromEntries(places);
}"""


@contextmanager
def opened(browser, path, **options):
    """Afterwards it checks that the page has asked for nothing, and that no script has failed."""
    page = browser.new_context(offline=True, **options).new_page()
    requests, errors = [], []
    page.on("request", lambda request: requests.append(request.url))
    page.on("pageerror", errors.append)
    page.goto(path.as_uri())
    yield page
    assert ([url for url in requests if not url.startswith((path.as_uri(), "data:"))], errors) == ([], [])
    page.context.close()


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    place = tmp_path_factory.mktemp("page")
    nodes = [harness.Node(node.x, node.y, name=HOSTILE) for node in harness.load("gen-7-1").nodes]
    roads = harness.Instance([harness.Node()] * 3, name="roads", matrices={"truck_time": [[0, 1, 2]] * 3})
    instances = ["gen-10-1", "gen-20-1", "gen-20-2", harness.Instance(nodes, name=HOSTILE), roads]
    solvers = [f"{ROOT / 'examples/nearest.py'}:label=near", f"{PUPPET}:label=<i>", f"{PUPPET}:does=throw:label=fails"]
    harness.run(solvers, instances=instances, problem="fstsp,tspmd", out=place)
    return place / "report.html"


def names_in(page):
    return page.locator(".listing:visible tbody td:first-child").all_inner_texts()


def test_it_opens_on_the_verdict_and_users_text_stays_text(browser, report):
    with opened(browser, report) as page:
        assert page.locator("#answer").inner_text().startswith("fstsp:")
        assert page.locator(".answer").first.bounding_box()["y"] < 200
        page.get_by_role("button", name=HOSTILE).first.click()
        assert page.inner_text("#case-title") == f"{HOSTILE}, fstsp"
        assert [text.split()[0] for text in page.locator("#case h3").all_inner_texts()] == ["near", "<i>"]
        assert page.locator("#case [data-node='1'] title").first.text_content() == HOSTILE
        assert "fails has no plan" in page.inner_text("#case")
        assert page.title() != "x" and page.locator("i, img[src=x]").count() == 0


def test_filters_and_sorting(browser, report):
    with opened(browser, report) as page:
        page.select_option("#problem", "tspmd")
        page.fill("#name", "GEN-")
        assert (names_in(page), page.inner_text("#count")) == (["gen-10-1", "gen-20-1", "gen-20-2"], "3 of 10 cases")
        listing = page.locator(".listing:visible")
        for _ in range(2):
            listing.get_by_role("button", name="Customers").click()
        assert names_in(page) == ["gen-20-1", "gen-20-2", "gen-10-1"]
        page.fill("#name", "*-1")
        page.select_option("#size", "19")
        assert names_in(page) == ["gen-20-1"]
        page.get_by_label("near", exact=True).uncheck()
        assert "near" not in listing.locator("thead").inner_text() and "<i>" in listing.locator("thead").inner_text()
        spans = listing.locator("thead tr:first-child th:visible").evaluate_all("all => all.map(each => each.colSpan)")
        assert sum(spans) == listing.locator("tbody td:visible").count()
        listing.locator("tbody tr").click()
        assert page.locator("#case h3").count() == 1


def test_by_keyboard_alone(browser, report):
    with opened(browser, report) as page:
        page.focus("#name")
        page.keyboard.type("gen-10")
        for _ in range(60):
            page.keyboard.press("Tab")
            if page.evaluate("document.activeElement.textContent") == "gen-10-1":
                break
        page.keyboard.press("Enter")
        page.keyboard.press("Space")  # on Play
        page.wait_for_function("document.querySelector('.time').valueAsNumber > 0")
        for key in ("Tab", "End", "ArrowLeft"):
            page.keyboard.press(key)
        share = page.eval_on_selector(".time", "slider => slider.value / slider.max")
        assert (share, page.inner_text(".play")) == (pytest.approx(0.99), "Play")
        page.keyboard.press("Escape")
        assert page.evaluate("document.activeElement.textContent") == "gen-10-1"


def test_at_a_phones_width_and_without_coordinates(browser, report):
    with opened(browser, report, viewport={"width": 360, "height": 700}) as page:
        assert page.evaluate("document.documentElement.scrollWidth") == 360
        page.get_by_role("button", name="roads").first.click()
        assert page.eval_on_selector("#case", "dialog => dialog.scrollWidth <= dialog.clientWidth")
        assert (page.locator("#case .map").count(), page.locator("#case .timeline").count()) == (0, 2)
        assert "no coordinates, so there is no map" in page.inner_text("#case")


def test_without_scripts_every_case_and_figure_shows_and_no_control(browser, report):
    with opened(browser, report, java_script_enabled=False) as page:
        assert len(names_in(page)) == 10 and page.locator("img:visible").count() > 10
        assert page.locator("button:visible, input:visible, select:visible").count() == 0


def test_past_its_size_it_says_which_plans_it_left_out_and_how_to_draw_them(browser, cli, tmp_path, monkeypatch):
    monkeypatch.setattr(explorer, "MOST_IN_ALL", 4 * 104)
    monkeypatch.chdir(tmp_path)
    harness.run(str(PUPPET), instances=[f"gen-5-{n}" for n in range(1, 106)], problem="fstsp", out="RUN_FOLDER")
    with opened(browser, tmp_path / "RUN_FOLDER/report.html") as page:
        assert "The plans of 1 case are left out (gen-5-105)" in page.inner_text(".omission")
        assert len(names_in(page)) == 100
        page.click(".more")
        page.get_by_role("button", name="gen-5-105").click()
        command = re.search("harness (plot .*)", page.inner_text("#case"))[1]
    assert cli(*command.split())[0] == 0 and (tmp_path / "plans.html").is_file()


@pytest.mark.parametrize("name", EXAMPLES)
@pytest.mark.parametrize("kind", ["report", "plan"])
def test_at_every_moment_each_vehicle_is_where_the_referee_puts_it(browser, cli, tmp_path, name, kind):
    instance, plan = EXAMPLES[name]
    harness.save(instance, tmp_path / "town.json")
    harness.save(plan, tmp_path / "given/town.json")
    if kind == "report":
        cli(
            "run",
            "--instances",
            tmp_path / "town.json",
            "--plans",
            f"A={tmp_path / 'given'}",
            "--out",
            tmp_path / "run",
        )
    else:
        cli("plot", tmp_path / "town.json", tmp_path / "given/town.json", "--out", tmp_path / "run/plan.html")
    with opened(browser, tmp_path / f"run/{kind}.html") as page:
        if kind == "report":
            page.get_by_role("button", name="town").click()
        points = nodes_on_the_map(page, instance, kind)
        duration = harness.evaluate(instance, plan).objective
        for time in np.linspace(0.001, duration - 0.001, 150):
            shown = page.evaluate(_SET_TIME, [time])
            expected = where(instance, plan, points, instance.nodes[0].window[0] + time)
            assert len(shown) == len(expected)
            for (truck, drone), place in expected.items():
                label = [f"truck {truck}"] * (len(plan.routes) > 1) + [f"drone {drone}"] * (drone is not None)
                name = f"depot drone {drone}" if truck is None else ", ".join(label) or "truck"
                assert shown[name] == (place and pytest.approx(place, abs=0.05))


def nodes_on_the_map(page, instance, kind):
    """Where the picture has its nodes. It must be a true map: one scale for both axes, with north up."""
    if kind == "report":
        shifts = page.locator("[data-node]").evaluate_all("all => all.map(each => each.getAttribute('transform'))")
        points = np.array([re.findall(r"[-\d.]+", each) for each in shifts], dtype=float)
    else:
        marks = "all => all.map(each => [each.x.baseVal.value, each.y.baseVal.value])"
        drawn = np.unique(page.locator(".drawn-map #axes_1 use").evaluate_all(marks), axis=0)
        points = np.array(page.eval_on_selector(".drawn-map", "map => JSON.parse(map.dataset.points)"))
        assert all(np.abs(drawn - point).sum(axis=1).min() < 0.02 for point in points)
    true = (instance.points - instance.points[0]) * [1, -1]
    assert points - points[0] == pytest.approx(true * np.ptp(points[:, 0]) / np.ptp(true[:, 0]), abs=0.1)
    return points


def test_the_managers_page_on_a_phone_and_without_scripts(browser, cli, tmp_path):
    cli("solve", "deliveries", "--iterations", 200, "--out", tmp_path / "plan.html")
    with opened(browser, tmp_path / "plan.html", viewport={"width": 375, "height": 700}) as page:
        assert page.evaluate("document.documentElement.scrollWidth") == 375
        assert page.inner_text(".clock") == "08:00:00"
    with opened(browser, tmp_path / "plan.html", java_script_enabled=False) as page:
        assert page.locator(".drawn-map text", has_text="Pharmacy").is_visible()
        assert page.locator("img").is_visible() and "Timetable of truck" in page.inner_text("body")


def printed(page, tmp_path):
    """The text on each sheet of A4."""
    if not shutil.which("pdftotext"):
        pytest.skip("needs pdftotext on the PATH")
    page.pdf(path=tmp_path / "page.pdf", format="A4")
    text = subprocess.run(["pdftotext", "-layout", tmp_path / "page.pdf", "-"], capture_output=True, text=True).stdout
    return text.split("\f")[:-1]


def test_on_paper_a_report_has_every_row_and_column(browser, tmp_path):
    solvers = [f"{PUPPET}:label={label}" for label in ("first", "second")] + [f"{ROOT / 'examples/nearest.py'}"]
    harness.run(solvers, set="gen", problem="fstsp", out=tmp_path / "run")
    with opened(browser, tmp_path / "run/report.html") as page:
        page.click(".more")
        cells = "rows => rows.map(row => [...row.cells].map(cell => cell.textContent))"
        cases = page.locator(".listing tbody tr").evaluate_all(cells)
        others = page.locator("main > .scroll tbody tr, details tbody tr").evaluate_all(cells)
        page.reload()
        page.get_by_role("button", name="gen-7-1", exact=True).click()
        sheets = printed(page, tmp_path)
        page.keyboard.press("Escape")
        page.fill("#name", "gen-7-?")
        assert "Filtered by name gen-7-?: 9 of 125 cases." in "".join(printed(page, tmp_path))
        assert page.locator("table.on-paper, details[open]").count() == 0
    lines = [line.split() for sheet in sheets for line in sheet.splitlines()]
    assert len(cases) == 125
    for name, *figures in cases:
        assert [word for line in lines if line[:1] == [name] for word in line[1:]] == figures
    for row in others:
        assert set(" ".join(row).split()) <= {word for line in lines for word in line}
    assert all("Instance" in sheet for sheet in sheets if re.search(r"(?m)^ *gen-\d+-\d+ ", sheet))
    assert "Close" not in "".join(sheets)


def test_on_paper_and_on_a_phone_a_timetable_has_every_stop_and_column(browser, cli, tmp_path):
    titles = [f"Remark{letter}" for letter in "ABCDEFGH"]
    rows = [[f"Place{n}", n, n * n % 17, *(f"{title}-of-{n}-{'long-' * 8}end" for title in titles)] for n in range(40)]
    text = "\n".join(",".join(map(str, row)) for row in [["name", "x", "y", *titles], *rows])
    (tmp_path / "round.csv").write_text(text)
    cli("solve", tmp_path / "round.csv", "--solver", PUPPET, "--out", tmp_path / "plan.html")
    with opened(browser, tmp_path / "plan.html", viewport={"width": 360, "height": 700}) as page:
        assert page.evaluate("document.documentElement.scrollWidth") == 360
        assert page.locator(".timetable tbody th").first.bounding_box()["x"] < 30
        sheets = [sheet for sheet in printed(page, tmp_path) if "Remark" in sheet]
    assert len(sheets) > 2 and all("Timetable of truck" in sheet and "Where" in sheet for sheet in sheets)
    assert [cell for row in rows for cell in (row[0], *row[3:]) if cell not in "".join(sheets)] == []


@pytest.mark.parametrize(
    ("pattern", "names"),
    [("gen-[12]0-[2]", ["gen-20-2"]), ("gen-?0-1", ["gen-10-1", "gen-20-1"]), ("roads, gen-1*", ["gen-10-1", "roads"])],
)
def test_the_patterns_of_only_filter_the_cases(browser, report, pattern, names):
    with opened(browser, report) as page:
        page.select_option("#problem", "fstsp")
        page.fill("#name", pattern)
        assert sorted(names_in(page)) == names


def test_an_arrow_moves_time_at_once_back_closes_a_case_and_its_name_stays_in_view(browser, report):
    with opened(browser, report, viewport={"width": 360, "height": 700}) as page:
        name = page.get_by_role("button", name="gen-10-1").first
        name.focus()
        page.eval_on_selector(".listing .scroll", "frame => frame.scrollLeft = frame.scrollWidth")
        assert 0 < name.bounding_box()["x"] < 50
        for key in ("Enter", "ArrowRight"):
            page.keyboard.press(key)
        assert page.eval_on_selector(".time", "slider => slider.value / slider.max") == pytest.approx(0.01)
        assert "fails has no plan: its status is error (" in page.inner_text("#case")
        page.go_back()
        page.wait_for_selector("#case", state="hidden")
        assert page.url == report.as_uri()


@pytest.mark.parametrize("theme", [{"color_scheme": "dark"}, {"color_scheme": "dark", "forced_colors": "active"}])
def test_in_a_dark_theme_the_player_is_light_on_dark(browser, report, theme):
    with opened(browser, report, **theme) as page:
        page.get_by_role("button", name="gen-10-1").first.click()
        looks = {"#case": "backgroundColor", "#case .route": "stroke", "#case .timeline text": "fill"}
        colours = [page.eval_on_selector(each, f"each => getComputedStyle(each).{key}") for each, key in looks.items()]
    assert [int(re.search(r"\d+", colour)[0]) > 128 for colour in colours] == [False, True, True]
