"""The report in a real browser."""

import os
import shutil

import pytest
from conftest import command
from projects import project

pytestmark = pytest.mark.browser

# The cells whose text reaches beyond the cell, the box that holds their table, or the window.
CLIPPED = """[...document.querySelectorAll("td, th")].filter(cell => {
    const text = document.createRange();
    text.selectNodeContents(cell);
    const edges = [cell, cell.closest(".scroll"), document.documentElement];
    const right = Math.min(...edges.map(edge => edge.getBoundingClientRect().right));
    return text.getBoundingClientRect().right > right + 1;
}).map(cell => cell.innerText)"""


@pytest.fixture(scope="module")
def browser():
    from playwright.sync_api import sync_playwright

    chromium = os.environ.get("CHROMIUM") or shutil.which("chromium")
    assert chromium, "install Chromium, or name it in the variable CHROMIUM"
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium)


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
        assert headings == ["one", "Figure 2", "Results without a figure", "Verdicts", "Provenance"]
        assert page.locator("h1 + #finding").inner_text().count(". ") == 2  # three sentences
        assert page.locator("img").first.bounding_box()["y"] < 700
        loaded = page.evaluate("[...document.images].map(image => image.naturalWidth > 0)")
        assert loaded == [True, True]
        assert page.evaluate("document.documentElement.scrollWidth") <= width
        page.get_by_role("link", name="<b>lri</b> has order one.").click()
        assert page.locator("#figure-one figure ~ article:target").count() == 1
        assert len([url for url in requests if not url.startswith("data:")]) == 1
        assert dialogs == []


def test_no_cell_is_clipped(browser, tmp_path):
    """With the paper's claims, and several seeds to lengthen its numbers."""
    settings = ["points=32", "tau={start: 1/64, stop: 1/8}", "seed=[0, 1]", "reference.budget=999"]
    options = [part for setting in settings for part in ("--set", setting)]
    command("reproduce", "--figure", 4, "--figure", 8, "--out", tmp_path, *options)
    for width in (1200, 1920):
        page = browser.new_page(viewport={"width": width, "height": 900})
        page.goto(f"file://{tmp_path}/results/report.html")
        page.evaluate("document.querySelectorAll('details').forEach(part => part.open = true)")
        assert page.locator("#verdicts td").count() > 40
        assert page.evaluate(CLIPPED) == []
        page.add_style_tag(content="td { white-space: nowrap !important }")
        assert page.evaluate(CLIPPED)  # so the check can fail
