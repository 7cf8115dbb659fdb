"""The HTML report, in Chromium."""
import json
from collections import Counter

import pytest
from selenium.webdriver import ActionChains
from selenium.webdriver.common.by import By

from browser import chromium
from devtools.sample_log import logged_calls
from program_runs import call, failure, message, report, run

LOG = (call("SELECT * FROM pots WHERE id = 1", 1) * 9 + call("SELECT * FROM pots WHERE id = 2", 100)
       + call("DELETE FROM kilns", 900, at="10:30:00.000 UTC", who="bob@mill") + failure("UPDATE glazes SET n = 1/0"))


@pytest.fixture(scope="module")
def driver():
    with chromium() as running:
        yield running


@pytest.fixture
def show(driver, tmp_path):
    """Opens a log's report. A script error, or a request that the page's policy refuses, fails the test."""
    def open_report(log, *options):
        path = tmp_path / "report.html"
        path.write_text(run("report", "--format", "html", *options, "-", input=log).stdout)
        driver.get(path.as_uri())

    yield open_report
    assert driver.get_log("browser") == []
    assert driver.execute_script("return performance.getEntriesByType('resource').length") == 0


def find(driver, selector):
    return driver.find_elements(By.CSS_SELECTOR, selector)


def texts(driver, selector):
    return [element.text for element in find(driver, selector)]


def commands(driver):
    return [text.split()[0] for text in texts(driver, "tr.shape .query")]


def test_sorting_and_searching(driver, show):
    show(LOG)
    assert commands(driver) == ["delete", "select", "update"]
    assert texts(driver, "tr.shape:nth-child(2) td")[1:] == ["10.8%", "10", "0", "109 ms", "10.9 ms", "1 ms", "100 ms",
                                                             "100 ms", "100 ms"]
    for column, wanted in [("calls", "select"), ("errors", "update"), ("mean", "delete"), ("mean", "select")]:
        find(driver, f"#by-{column}")[0].click()
        assert commands(driver)[0] == wanted
    for words, wanted in {"POTS where": ["select"], "mill": ["delete"], "nothing": []}.items():
        find(driver, "#search")[0].clear()
        find(driver, "#search")[0].send_keys(words)
        assert commands(driver) == wanted


def test_details_and_the_stacked_chart(driver, show):
    show(LOG)
    first, last = find(driver, "#load-chart .value")
    assert last.rect["height"] / first.rect["height"] == pytest.approx(900 / 109, rel=0.05)
    # The call ran just before it was logged.
    ActionChains(driver).move_to_element(find(driver, "#load-chart .column")[-2]).perform()
    assert texts(driver, "#tooltip")[0].startswith("2026-03-01 10:29:30: 900 ms\ndelete from kilns")
    find(driver, "#show-calls")[0].click()
    lower, upper = sorted((bar.rect for bar in find(driver, "#load-chart .value")[:2]), key=lambda bar: -bar["y"])
    assert upper["y"] + upper["height"] == pytest.approx(lower["y"], abs=0.1)

    find(driver, "#legend button")[0].click()
    assert texts(driver, ".full-text") == ["select * from pots where id = $1"]
    fast, slow = find(driver, ".histogram .value")
    assert fast.rect["height"] / slow.rect["height"] == pytest.approx(9, rel=0.05)


@pytest.mark.parametrize("hours", [0.0001, 1, 24, 24 * 400])
def test_the_load_is_that_of_each_interval(driver, show, hours):
    calls = list(logged_calls(400, hours=hours))
    show("".join(calls[200:] + calls[:200]))
    axis, load, times = driver.execute_script(
        "return [report.axis, report.totals.load, arguments[0].map(Date.parse)]",
        [text[:23].replace(" ", "T") + "Z" for text in calls])
    assert {interval: count for interval, count, *_ in load if count} == Counter(
        (time - axis["wall_clock_start_ms"]) // axis["interval_ms"] for time in times)
    assert 20 <= axis["intervals"] == len(find(driver, "#load-chart .column")) <= 120


def test_a_stall_is_spread_over_the_time_that_it_ran(driver, show):
    show(call("SELECT 1", 0) + call("LOCK kilns", 10_000, at="10:00:50.000 UTC") + call("END", 0,
                                                                                        at="10:01:00.000 UTC"))
    load = driver.execute_script("return report.totals.load")
    assert {second: round(ms) for second, _, ms, _ in load if ms} == dict.fromkeys(range(40, 50), 1000)


def test_findings_causes_and_the_chart_of_errors(driver, show):
    wait = "process 8 {} ShareLock on transaction 5 after {}.000 ms"
    show(call("BEGIN", 0) + call("DELETE FROM kilns", 0)
         + message(wait.format("still waiting for", 1000), pid=8, at="10:00:02.000 UTC")
         + message("Process holding the lock: 7. Wait queue: 8.", "DETAIL", pid=8, at="10:00:02.000 UTC")
         + message("LOCK kilns", "STATEMENT", pid=8, at="10:00:02.000 UTC")
         + failure("LOCK kilns", "canceling statement due to lock timeout", pid=8, at="10:00:04.000 UTC")
         + call("END", 0, at="10:00:09.000 UTC"), "--order", "errors")
    assert texts(driver, "#findings li")[0] == (
        "1 call waited 3.0 s behind an idle transaction whose last statement was: delete from kilns")
    find(driver, "#show-errors")[0].click()
    assert texts(driver, "#legend button") == ["lock kilns"] and len(find(driver, "#load-chart .value")) == 1
    find(driver, "tr.shape")[0].click()
    assert texts(driver, ".causes dd")[:2] == [
        "1 canceling statement due to lock timeout",
        "1 wait, 3 s\n1 wait behind an idle transaction whose last statement was delete from kilns"]
    find(driver, ".causes .link")[0].click()
    assert texts(driver, ".full-text") == ["lock kilns", "delete from kilns"]


def test_a_phone_shows_the_query(driver, show):
    driver.execute_cdp_cmd("Emulation.setDeviceMetricsOverride",
                           {"width": 360, "height": 700, "deviceScaleFactor": 1, "mobile": True})
    show(call("UPDATE shelves SET cone = 6, fired = now() WHERE kiln = 2 AND glaze = 'teal' RETURNING id"))
    find(driver, "tr.shape")[0].click()
    fits = driver.execute_script(
        "const query = document.querySelector('td.query code');"
        "return [query.scrollWidth <= query.clientWidth, query.scrollHeight <= query.clientHeight,"
        "        document.documentElement.scrollWidth]")
    driver.execute_cdp_cmd("Emulation.clearDeviceMetricsOverride", {})
    assert fits == [True, True, 360]


def test_markup_stays_text(driver, show):
    markup = "</script><script>document.title='x'</script><img src=x onerror=alert(1)><!--{{report}}"
    query = f'select * from "{markup}"'
    show(f"{markup}\n" + call(query, who="<i>@<i>") + call('SELECT "\u202e"', 0), "--examples")
    find(driver, "tr.shape")[0].click()
    assert texts(driver, "pre") == [query, query] and markup in texts(driver, "#notes")[0]
    assert driver.title.startswith("PostgreSQL") and not find(driver, "img, i") and len(find(driver, "script")) == 2
    assert texts(driver, "tr.shape .query")[1] == "select \\u202e"


def test_a_long_select_list_leaves_room_for_the_table(driver, show):
    query = 'select t.id, extract($1 from t.day), t." from ", t.name, t.kind from t where t.id = $2'
    show(call(query))
    find(driver, "tr.shape")[0].click()
    assert texts(driver, "tr.shape code, .full-text") == ["select t.id, … from t where t.id = $2", query]


def test_logs_that_lack_something(driver, show):
    show("LOG:  statement: SELECT 1\n" + failure("SELEC canary", 'syntax error at or near "SELEC"'))
    for row in find(driver, "tr.shape"):
        row.click()
    page = texts(driver, "body")[0]
    assert "Text withheld" in page and "No call has a duration" in page and "NaN" not in page and "null" not in page
    show("LOG:  statement: SELECT 1\n" * 100 + "LOG:  duration: 301.000 ms\n")
    assert texts(driver, "tr.shape td")[2:7] == ["100", "1", "0", "301 ms*", "301 ms*"]
    assert not find(driver, "#load")[0].is_displayed()
    show(LOG, "--user", "nobody")
    assert "no statement passes" in texts(driver, "#notes")[0]


def test_baseline(driver, show, tmp_path):
    (path := tmp_path / "baseline").write_text(json.dumps(report(call("DELETE FROM kilns", 9) + call("SELECT old"))))
    show(LOG, "--baseline", path)
    assert texts(driver, "#changes h3") == ["Slower: 1", "More frequent: 0", "New: 2", "Gone: 1", "Better: 0"]
    assert texts(driver, "#slower li") == ["delete from kilns\n100×: mean 9 ms → 900 ms, 1 call"]
