"""Read the page as a user does."""

import pytest

# Figures are shown to four significant digits.
ROUNDING = 5e-4
SECONDS = {"s": 1, "min": 60, "h": 3600, "days": 86400}


def seconds(text):
    """A duration, as the page writes it."""
    number, unit = text.split()
    return float(number) * SECONDS[unit]


def shown(value):
    return pytest.approx(value, rel=ROUNDING)


def figure(page, label):
    """The number under a headline label."""
    return float(page.locator(f'dt:text-is("{label}") + dd').inner_text().split()[0])


def rows(page, name):
    """The cells of a table, as text."""
    table = page.get_by_role("region", name=name)
    table.wait_for()
    return table.locator("tbody tr").evaluate_all(
        "rows => rows.map(row => [...row.cells].map(cell => cell.textContent))"
    )


def traces(page, title):
    """The data that a plot has drawn."""
    plot = page.get_by_role("group", name=title, exact=True)
    plot.locator(".main-svg").first.wait_for()
    return plot.evaluate("plot => plot.data")


def sideways_scroll_px(page):
    return page.evaluate("document.documentElement.scrollWidth - innerWidth")
