"""The site of the manual, built as `make docs` builds it, in a real browser."""

import pytest
from conftest import ROOT, python

pytestmark = pytest.mark.browser


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("site")
    built = python(
        "-m", "sphinx", "-q", "--fail-on-warning", "-c", "docs/site", ".", folder, cwd=ROOT
    )
    assert built.returncode == 0, built.stderr
    return folder


def test_every_page_loads_without_a_network_and_fits_a_phone(browser, site):
    page = browser.new_page(viewport={"width": 360, "height": 700}, offline=True)
    requests, faults = [], []
    page.on("request", lambda request: requests.append(request.url))
    page.on("requestfailed", lambda request: faults.append(request.url))
    page.on("pageerror", lambda error: faults.append(error))
    paths = sorted(site.glob("**/*.html"))
    assert site / "index.html" in paths
    for path in paths:
        page.goto(path.as_uri())
        assert page.evaluate("document.documentElement.scrollWidth") <= 360, path
        assert faults == [], path
    assert all(url.startswith((site.as_uri(), "data:")) for url in requests)


def test_mathematics_is_typeset_and_the_docstrings_are_whole(browser, site):
    page = browser.new_page(offline=True)
    page.goto((site / "docs/schemes.html").as_uri())
    numerator, denominator = page.locator("div.math mfrac").first.locator("> *").all()
    assert numerator.bounding_box()["y"] < denominator.bounding_box()["y"] - 5
    assert "\\" not in "".join(page.locator("math").all_text_contents())  # an unknown command
    page.goto((site / "docs/api.html").as_uri())
    text = page.locator('[id="lownls.solve"] + dd').inner_text()
    assert all(word in text for word in ("max_step", "ToleranceError", ">>> import lownls"))


def test_the_search_works_from_a_file(browser, site):
    page = browser.new_page(viewport={"width": 1280, "height": 800}, offline=True)
    page.goto((site / "index.html").as_uri())
    page.get_by_placeholder("Search").fill("Kuramoto")
    page.keyboard.press("Enter")
    page.locator("#search-results").get_by_role("link", name="Equations").first.click()
    assert page.locator("h1").inner_text().startswith("Equations")
