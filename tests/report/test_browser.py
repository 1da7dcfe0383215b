"""The report in a real browser."""

import shutil

import pytest
from conftest import command
from projects import edit, project

pytestmark = pytest.mark.browser

# The cells whose text reaches beyond the cell, the box that holds their table, or the window.
CLIPPED = """[...document.querySelectorAll("td, th")].filter(cell => {
    const text = document.createRange();
    text.selectNodeContents(cell);
    const edges = [cell, cell.closest(".scroll"), document.documentElement];
    const right = Math.min(...edges.map(edge => edge.getBoundingClientRect().right));
    return text.getBoundingClientRect().right > right + 1;
}).map(cell => cell.innerText)"""


def test_report_on_a_desk_and_on_a_phone(browser, tmp_path):
    command("run", project(tmp_path / "project"), "--out", tmp_path)
    alone = shutil.copy(tmp_path / "results/report.html", tmp_path / "project")
    for width in (1280, 360):
        page = browser.new_page(viewport={"width": width, "height": 700}, offline=True)
        requests, dialogs = [], []
        page.on("request", lambda request, seen=requests: seen.append(request.url))
        page.on("dialog", lambda dialog, seen=dialogs: seen.append(dialog.dismiss()))
        page.goto(f"file://{alone}")
        headings = page.locator("h2").all_inner_texts()
        assert headings[:4] == ["Conventions of this run", "Verdicts", "one", "Figure 2"]
        assert page.locator("h1 + #finding").bounding_box()["y"] < 150
        loaded = page.evaluate("[...document.images].map(image => image.naturalWidth > 0)")
        assert loaded == [True, True]
        assert page.evaluate("document.documentElement.scrollWidth") <= width
        assert not page.get_by_text("results/errors.csv").is_visible()  # among the checksums
        page.get_by_role("link", name="<b>lri</b> has order one.").click()
        assert page.locator("#figure-one figure ~ article:target").count() == 1
        assert len([url for url in requests if not url.startswith("data:")]) == 1
        assert dialogs == []


def test_two_readings_stand_side_by_side_on_a_desk_and_fit_a_phone(browser, tmp_path):
    study = project(tmp_path / "project")
    edit(study, "claims: [first-order]}", "claims: all, figures: [one], compare: [one]}")
    command("run", study, "--out", tmp_path)
    for width in (1920, 1280, 960, 360):
        page = browser.new_page(viewport={"width": width, "height": 700})
        page.goto(f"file://{tmp_path}/results/report.html")
        first, second = (image.bounding_box() for image in page.locator(".compared img").all())
        assert (first["y"] == second["y"]) == (width > 360)
        assert 0 <= first["x"] <= second["x"] <= width - second["width"]
        assert page.evaluate("document.documentElement.scrollWidth") <= width
        verdicts = page.locator("#verdicts .scroll")
        assert verdicts.evaluate("box => box.scrollWidth <= box.clientWidth")


def test_no_cell_is_clipped(browser, tmp_path):
    """With the paper's claims, and several seeds to lengthen its numbers."""
    settings = ["points=32", "tau={start: 1/64, stop: 1/8}", "seed=[0, 1]", "reference.budget=999"]
    options = [part for setting in settings for part in ("--set", setting)]
    command("reproduce", "--figure", 4, "--figure", 8, "--out", tmp_path, *options)
    for width in (1200, 1920):
        page = browser.new_page(viewport={"width": width, "height": 900})
        page.goto(f"file://{tmp_path}/results/report.html")
        page.evaluate("document.querySelectorAll('details').forEach(part => part.open = true)")
        assert page.locator("#verdicts tbody tr").count() == 9
        assert page.evaluate(CLIPPED) == []
        page.add_style_tag(content="td { white-space: nowrap !important }")
        assert page.evaluate(CLIPPED)  # so the check can fail
