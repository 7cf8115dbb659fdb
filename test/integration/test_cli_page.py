"""The HTML report, in Chromium."""
import json
import math
import random
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from datetime import datetime, timedelta

import pytest
from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.common.by import By
from selenium.webdriver.support.wait import WebDriverWait

from browser import chromium
from demo.incidents import SHORT_PERIODS, stage
from devtools.cluster import PORT, throwaway_cluster
from devtools.program import build_program
from devtools.sample_log import logged_calls
from program_runs import call, failure, message, report, run

LOG = (call("SELECT * FROM pots WHERE id = 1", 1) * 9 + call("SELECT * FROM pots WHERE id = 2", 100)
       + call("DELETE FROM kilns", 900, at="10:30:00.000 UTC", who="bob@mill") + failure("UPDATE glazes SET n = 1/0"))
WAIT = (call("BEGIN", 0) + call("DELETE FROM kilns", 0)
        + message("process 8 still waiting for ShareLock on transaction 5 after 1000.000 ms", pid=8,
                  at="10:00:02.000 UTC")
        + message("Process holding the lock: 7. Wait queue: 8.", "DETAIL", pid=8, at="10:00:02.000 UTC")
        + message("LOCK kilns", "STATEMENT", pid=8, at="10:00:02.000 UTC")
        + failure("LOCK kilns", "canceling statement due to lock timeout", pid=8, at="10:00:04.000 UTC")
        + call("END", 0, at="10:00:09.000 UTC"))


class Page:
    def __init__(self, driver, folder):
        self.driver, self.folder, self.script = driver, folder, driver.execute_script

    def show(self, log, *options):
        self.open(run("report", "--format", "html", *options, "-", input=log).stdout)

    def open(self, text):
        (path := self.folder / f"{time.monotonic_ns()}.html").write_text(text)
        self.driver.get(path.as_uri())
        self.wait("!document.body.ariaBusy")

    def wait(self, condition):
        WebDriverWait(self.driver, 30, 0.02).until(lambda _: self.script(f"return {condition}"))

    def resize(self, width):
        self.driver.execute_cdp_cmd("Emulation.setDeviceMetricsOverride",
                                    {"width": width, "height": 900, "deviceScaleFactor": 1, "mobile": False})

    def __getitem__(self, selector):
        return self.driver.find_element(By.CSS_SELECTOR, selector)

    def texts(self, selector):
        return self.script("return [...document.querySelectorAll(arguments[0])].map((each) => each.textContent)",
                           selector)

    def commands(self):
        return [text.split()[0] for text in self.texts("tr.shape code")]

    def press(self, *keys):
        self.driver.switch_to.active_element.send_keys(*keys)

    def type(self, selector, *keys):
        self[selector].send_keys(Keys.CONTROL, "a", Keys.NULL, *keys)

    def choose(self, start, end):
        self.type("#from", start)
        self.type("#to", end, Keys.ENTER)

    def span(self):
        return self.script("return ['from', 'to'].map((id) => document.getElementById(id).value)")


def run_two_plans_side_by_side(cluster):
    with closing(cluster.connect()) as connection, connection.cursor() as cursor:
        for setting in ["on", "off"] * 10:
            cursor.execute(f"SET enable_indexscan = {setting}")
            cursor.execute("SELECT relname FROM pg_class WHERE oid = 1259")


def page_of_incidents(cluster):
    run_two_plans_side_by_side(cluster)
    stage(cluster)
    run_two_plans_side_by_side(cluster)
    cluster.stop()
    time.sleep(1)
    cluster.start()
    return run("report", "--format", "html", "--since", "10m",
               "--server", f"host={cluster.folder} port={PORT} user=postgres dbname=postgres").stdout


@pytest.fixture(scope="module", autouse=True)
def servers_page():
    """Staging is mostly waiting, so it goes on beside the other tests."""
    build_program()
    with throwaway_cluster({"shared_preload_libraries": "rk_fingerprint", **SHORT_PERIODS}) as cluster:
        with ThreadPoolExecutor(1) as pool:
            yield pool.submit(page_of_incidents, cluster)


@pytest.fixture(scope="module")
def driver():
    with chromium() as running:
        # No log here has this zone.
        running.execute_cdp_cmd("Emulation.setTimezoneOverride", {"timezoneId": "Asia/Kathmandu"})
        yield running


@pytest.fixture
def page(driver, tmp_path):
    """A script error, or a request that the page's policy refuses, fails the test."""
    shown = Page(driver, tmp_path)
    shown.resize(1100)
    yield shown
    assert driver.get_log("browser") == []
    assert shown.script("return performance.getEntriesByType('resource').length") == 0
    shown.script("for (const query of document.querySelectorAll('code, pre')) query.remove()")
    assert not any(word in shown.texts("main")[0] for word in ("NaN", "null", "undefined"))


def test_sorting_searching_and_the_address(page):
    page.show(LOG)
    assert page.commands() == ["delete", "select", "update"]
    assert page.texts("tr.shape:nth-child(2) td")[1:] == ["10.8%", "109 ms", "10", "0", "109 ms", "10.9 ms", "1 ms",
                                                          "100 ms", "100 ms", "100 ms"]
    for column, wanted in [("errors", "update"), ("mean", "delete"), ("mean", "select")]:
        page[f"#by-{column}"].click()
        assert page.commands()[0] == wanted
    for words, wanted in {"mill": ["delete"], "by zero": ["update"], "nothing": [], "POTS where": ["select"],
                          'DELETE FROM "app"."kilns"': ["delete"],
                          """SELECT * FROM "pots" WHERE "pots"."id"='it''s' /*a='b'*/""": ["select"]}.items():
        page.script("const box = document.getElementById('search');"
                    "box.value = arguments[0]; box.dispatchEvent(new Event('input'))", words)
        assert page.commands() == wanted
    page.choose("10:00", "10:10")
    page["tr.shape"].click()
    before = page.texts("main")
    page.driver.refresh()
    page.wait("!document.body.ariaBusy")
    assert page.texts("main") == before and page.texts(".full-text") == ["select * from pots where id = $1"]
    for _ in range(3):
        page.driver.back()
    page.wait("location.hash == '#sort=mean-up'")
    assert page.commands() == ["select", "delete", "update"] and not page.texts(".full-text")


def test_a_span_has_its_own_figures_and_names_a_small_spike(page):
    chance = random.Random(1)
    calls = [(second, f"select * from {table}", round(chance.lognormvariate(second / 1000, 1), 3))
             for second in range(1, 3600, 4) for table in ("pots", "kilns")]
    page.show("".join(call(query, ms, at=f"10:{second // 60:02}:{second % 60:02}.000 UTC")
                      for second, query, ms in [*calls, (630, "vacuum ash", 800)]))
    page.choose("10:20:10", "10:40")
    assert page.span() == ["10:20:00", "10:40:00"] and sorted(page.commands()) == ["select", "select"]
    times = sorted(ms for second, query, ms in calls if 1200 <= second < 2400 and "pots" in query)
    shown = page.script("return figuresOf(shapes.find((shape) => shape.query.includes('pots')))")
    assert [shown[name] for name in ("calls", "total_ms", "max_ms")] == pytest.approx([300, sum(times), times[-1]])
    for percent in (50, 95, 99):
        assert shown[f"p{percent}_ms"] == pytest.approx(times[math.ceil(3 * percent) - 1], rel=0.045)
    assert page.texts("#totals dt + dd")[0] == "600" and page.texts("tr.shape .calls") == ["300", "300"]

    chart = page["#chart"]
    width = chart.rect["width"]
    ActionChains(page.driver, duration=0).move_to_element_with_offset(chart, -0.27 * width, 0).click_and_hold() \
        .move_by_offset(-0.08 * width, 0).release().perform()
    start, end = page.span()
    assert "10:05" < start < "10:10" and "10:11" < end < "10:15" and page.commands()[0] == "vacuum"
    assert any(text.endswith("load (800 ms in all), and none at other times: vacuum ash")
               for text in page.texts("#findings li"))
    for start, end, complaint in [("noon", "10:40", "Write a time"), ("10:40", "10:20", "must be after"),
                                  ("12:00", "13:00", "covers only")]:
        page.choose(start, end)
        assert complaint in page.texts("#span-hint")[0]


@pytest.mark.parametrize("hours", [0.0001, 24 * 400])
def test_each_call_counts_in_its_period(page, hours):
    calls = list(logged_calls(400, hours=hours))
    page.show("".join(calls[200:] + calls[:200]))
    periods, counts, times = page.script("return [periods, seriesOf([], 'calls')[0], arguments[0].map(Date.parse)]",
                                         [text[:23].replace(" ", "T") + "Z" for text in calls])
    assert counts == [sum(period["start"] <= at < period["end"] for at in times) for period in periods]
    assert sum(counts) == 400 and 20 <= len(periods) <= 120


def test_a_stall_by_keyboard(page):
    page.show(WAIT)
    assert page.texts("#findings li")[0] == ("lockFrom 10:00:01 to 10:00:04, 1 call waited 3.0 s behind an idle "
                                             "transaction whose last statement was: delete from kilns")
    page["#findings a"].send_keys(Keys.ENTER)
    assert page.span() == ["10:00:01.000", "10:00:04.000"] and page.texts("#totals dt + dd")[:3] == ["0", "0", "3 s"]
    page.press(Keys.SHIFT, Keys.RIGHT, Keys.RIGHT)
    assert page.span() == ["10:00:01.000", "10:00:01.300"] and page.texts("tr.shape .load")[0] == "300 ms"
    assert "100 ms in all, or 1 busy on averagelock kilns" in page.texts("#tooltip")[0]
    assert [text[:4] for text in page.texts("#findings .kind")] == ["lock", "load"]
    page.press(Keys.ESCAPE)
    page["#findings a:has(code)"].send_keys(Keys.ENTER)
    assert page.texts(".full-text, :focus code") == ["delete from kilns"] * 2
    page[".facts a"].send_keys(Keys.ENTER)
    assert page.texts(".full-text, :focus code") == ["lock kilns"] * 2
    assert page.texts(".facts dd div")[:3] == [
        "1 canceling statement due to lock timeout", "1 wait, 3 s in all",
        "1 wait, 3 s, behind an idle transaction whose last statement was delete from kilns"]
    page["#show-errors"].send_keys(Keys.ENTER)
    assert page.texts("#legend a") == ["lock kilns"] and page.texts(":focus") == ["Errors"]


def test_the_clock_is_the_logs_when_daylight_saving_ends(page):
    moments = [datetime(2026, 10, 24, 22) + timedelta(minutes=minute) for minute in range(360)]
    page.show("".join(f"{at + timedelta(hours=hours)} {zone} [7] LOG:  duration: 0.000 ms  statement: SELECT 1\n"
                      for at in moments for hours, zone in [(2, "CEST") if at.hour in (22, 23, 0) else (1, "CET")]))
    page.resize(768)
    page.wait("drawn.width <= 768")
    assert page.texts("#chart .tick") == ["00:00UTC+02:00", "01:00", "02:00", "02:00UTC+01:00", "03:00", "04:00",
                                          "05:00"]
    assert page.texts("#chart .level") == ["0", "0.2", "0.4", "0.6", "0.8", "1"]
    for start, end, calls in [("01:30", "03:00", "150"), ("02:30 +01:00", "03:00", "30")]:
        page.choose(start, end)
        assert page.texts("#totals dt + dd")[0] == calls


def test_all_fits_at_each_width(page):
    page.show(LOG + call("UPDATE shelves SET cone = 6, fired = now() WHERE kiln = 2 AND glaze = 'teal' RETURNING id"))
    page["tr.shape"].click()
    for width in (390, 768, 1100):
        page.resize(width)
        page.wait(f"innerWidth == {width} && drawn.width == document.body.clientWidth")
        for key in (Keys.HOME, Keys.END):
            page.script("document.getElementById('chart').focus({preventScroll: true})")
            ActionChains(page.driver).send_keys(key).perform()
            assert page.script("""
                return [...document.querySelectorAll('tr.shape td, th, svg, input, #tooltip')].filter((each) => {
                  const box = each.getBoundingClientRect();
                  return !box.width || box.left < 0 || box.right > innerWidth || each.scrollWidth > box.width + 1;
                }).map((each) => each.outerHTML)""") == []


def test_markup_stays_text(page):
    markup = "</script><script>document.title='x'</script><img src=x onerror=alert(1)><!--{{course}}"
    query = f'select * from "{markup}"'
    page.show(f"{markup}\n" + call(query) + call('SELECT "\u202e"', 0), "--examples")
    page["tr.shape"].click()
    page.type("#search", "<img src")
    assert page.texts("pre") == [query, query] and markup in page.texts("#notes")[0]
    assert page.driver.title.startswith("PostgreSQL") and not page.texts("img, i") and len(page.texts("script")) == 3
    page.script("location.hash = 'from=<i>&to=1&sort=<i>&open=<i>&chart=constructor'")
    page.wait("!document.querySelector('pre')")
    assert page.texts("tr.shape code")[1] == "select \\u202e"


def test_logs_that_lack_something(page):
    query = 'select t.id, extract($1 from t.day), t." from ", t.name, t.kind from t where t.id = $2'
    page.show(f"LOG:  statement: {query}\n" * 2 + failure("SELEC canary", 'syntax error at or near "SELEC"'))
    page["tr.shape"].click()
    assert page.texts("tr.shape code, .full-text") == ["select t.id, … from t where t.id = $2", query,
                                                       "Text withheld: it failed with a syntax error"]
    assert "No call has a duration" in page.texts(".panels")[0]
    page.show("LOG:  statement: SELECT 1\n" * 100 + "LOG:  duration: 301.000 ms\n")
    page["tr.shape"].click()
    assert page.texts("tr.shape td")[3:8] == ["100", "1", "0", "301 ms*", "301 ms*"]
    assert not page["#load"].is_displayed() and page.texts(".panels .tick") == ["100 ms", "1 s"]
    page.show(LOG, "--user", "nobody")
    assert "no statement passes" in page.texts("#notes")[0]


def test_baseline(page, tmp_path):
    earlier = (call("DELETE FROM kilns", 9) + call("UPDATE glazes SET n = 1/1") + call("SELECT old")
               + call("SELECT * FROM pots WHERE id = 1", 100, at="10:01:00.000 UTC") * 10)
    (path := tmp_path / "baseline").write_text(json.dumps(report(earlier)))
    page.show(LOG, "--baseline", path)
    assert page.texts("#changes h3") == ["Failing: 1", "Slower: 1", "More frequent: 0", "New: 0", "Gone: 1",
                                         "Better: 1"]
    assert page.texts("#changes li .muted") == [
        "0.0% → 100.0% of calls failed, 1 error", "100×: mean 9 ms → 900 ms, 1 call", "had 1 call",
        "60 s → 218 ms an hour, 600 → 20 calls an hour"]


def test_a_servers_past(page, servers_page):
    page.open(servers_page.result())
    assert page.texts("#chart .mark") == ["◆"] and page.texts("#chart .missing")
    assert page.script("return shapes.filter((shape) => shape.plans.length == 2).length") == 2
    assert [text for text in page.texts("td.query") if "plan changed" in text] == [
        "plan changedselect * from members where mail = md5($1)"]
    assert any(text.startswith(("errorsFrom ", "errorsAt ")) for text in page.texts("#findings li"))
    page["#show-waits"].click()
    assert {"CPU", "Lock:transactionid"} <= set(page.texts("#legend .key"))
    page.driver.find_element(By.XPATH, "//li[span = 'plan']//a[code]").click()
    assert any("Seq Scan" in plan for plan in page.texts(".facts pre"))
    page.driver.find_element(By.XPATH, "//li[span = 'lock']//a").click()
    assert page.commands()[0] == "update" and "mostly waiting for locks" in page.texts("#findings")[0]
    page.script("chooseSpan(timeColumns.find((column) => column.period === undefined))")
    assert page.texts("#totals dd")[:2] == ["–", "not recorded"]
    assert "billing" in page.texts("#transactions")[0]
