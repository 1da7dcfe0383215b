"""The report in a real browser."""

import os
import shutil

import pytest
from conftest import command
from projects import project

pytestmark = pytest.mark.browser


def test_report_on_a_desk_and_on_a_phone(tmp_path):
    from playwright.sync_api import sync_playwright

    chromium = os.environ.get("CHROMIUM") or shutil.which("chromium")
    assert chromium, "install Chromium, or name it in the variable CHROMIUM"
    command("run", project(tmp_path / "project"), "--out", tmp_path, "--set", "seed=[0, 1]")
    alone = shutil.copy(tmp_path / "results/report.html", tmp_path / "project")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium)
        for width in (1280, 360):
            page, requests, dialogs = (
                browser.new_page(viewport={"width": width, "height": 700}, offline=True),
                [],
                [],
            )
            page.on("request", lambda request, seen=requests: seen.append(request.url))
            page.on("dialog", lambda dialog, seen=dialogs: seen.append(dialog.dismiss()))
            page.goto(f"file://{alone}")
            assert page.locator("h2").all_inner_texts() == [
                "Verdicts",
                "one",
                "Figure 2",
                "Provenance",
            ]
            assert page.evaluate("[...document.images].map(image => image.naturalWidth > 0)") == [
                True,
                True,
            ]
            assert page.evaluate("document.documentElement.scrollWidth") <= width
            page.get_by_role("link", name="<b>lri</b> has order one.").click()
            assert page.locator("#figure-one article:target").count() == 1
            assert (len([url for url in requests if not url.startswith("data:")]), dialogs) == (
                1,
                [],
            )
