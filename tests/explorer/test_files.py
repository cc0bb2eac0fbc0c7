"""The explorer's files, as the service sends them. These tests need no browser."""

import re

import pytest


def test_the_page_and_all_that_it_links_to_are_served(service):
    page = service.get("/")
    assert "default-src 'none'" in page.headers["Content-Security-Policy"]
    assert "unsafe" not in page.headers["Content-Security-Policy"]
    links = re.findall(r'(?:src|href)="([^"#]+)"', page.text)
    assert any("plotly" in link for link in links)
    for link in links:
        assert re.match(r"\w+(/|$)", link), "A link must be relative, to work behind a proxy."
        assert service.get(f"/{link}").status_code == 200


@pytest.mark.parametrize("name", ["missing.js", "lib", "..%2Fapp.py", "%00"])
def test_nothing_else_is_served(service, name):
    assert service.get(f"/explorer/{name}").json()["code"] == "not_found"
