"""The real exporter and Prometheus, on loopback, with the files of the folder `monitoring`."""
import json
import re
import socket
import subprocess
import urllib.error
import urllib.parse
import urllib.request
from contextlib import contextmanager

from devtools.build import ROOT
from server_logs import wait_for

CONFIGURATION = (ROOT / "monitoring/prometheus-sql-exporter.yml").read_text()
STATEMENTS = (ROOT / "monitoring/pg_stat_statements.yml").read_text()
SAMPLE = re.compile(r"^sql_(rk_\w+)\{(.*)\} (\S+)$", re.MULTILINE)
LABEL = re.compile(r'(\w+)="((?:[^"\\]|\\.)*)"')
WITHOUT_PROXY = urllib.request.build_opener(urllib.request.ProxyHandler({}))


def free_address():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return f"127.0.0.1:{probe.getsockname()[1]}"


def page_at(url):
    """Empty until the program serves it."""
    try:
        with WITHOUT_PROXY.open(url, timeout=10) as response:
            return response.read().decode()
    except urllib.error.URLError:
        return ""


@contextmanager
def running(command, **options):
    with subprocess.Popen(command, **options) as process:
        try:
            yield
        finally:
            process.kill()


class Exporter:
    def __init__(self, address):
        self.address = address

    def scrape(self):
        """(metric, labels, value) for each sample."""
        return [(name, dict(LABEL.findall(labels)), float(value))
                for name, labels, value in SAMPLE.findall(page_at(f"http://{self.address}/metrics"))]


@contextmanager
def exporter(session, folder, appended="", address=None):
    """It polls more often, and gives the load of the last second."""
    configuration = CONFIGURATION.replace("/postgres?host=/var/run/postgresql",
                                          f"/{session.database}?host={session.cluster.folder}") + appended
    assert "/var/run" not in configuration
    (folder / "exporter.yml").write_text(configuration.replace("interval: 30s", "interval: 300ms")
                                         .replace("interval '1 min'", "interval '1 s'"))
    served = Exporter(address or free_address())
    with running(["prometheus-sql-exporter", "-config.file", folder / "exporter.yml", "-web.listen-address",
                  served.address], env=session.cluster.environment()):
        yield served


def values(samples, metric, **wanted):
    return {labels["col"]: value for name, labels, value in samples
            if name == metric and wanted.items() <= labels.items()}


def sixty_times_faster(rules):
    return re.sub(r"(\[|for: )(\d+)([mh])", lambda span: span[1] + span[2] + {"m": "s", "h": "m"}[span[3]], rules)


@contextmanager
def prometheus(exporter_address, folder):
    """Gives a function that runs a query: (labels, value) for each series, the greatest first."""
    (folder / "alerts.yml").write_text(sixty_times_faster((ROOT / "monitoring/alerts.yml").read_text()))
    (folder / "prometheus.yml").write_text(json.dumps({
        "global": {"scrape_interval": "500ms", "evaluation_interval": "500ms"}, "rule_files": ["alerts.yml"],
        "scrape_configs": [{"job_name": "sql", "static_configs": [{"targets": [exporter_address]}]}]}))
    address = free_address()

    def query(expression):
        page = page_at(f"http://{address}/api/v1/query?{urllib.parse.urlencode({'query': expression})}")
        return sorted(((found["metric"], float(found["value"][1])) for found in json.loads(page)["data"]["result"]),
                      key=lambda series: -series[1])

    with running(["prometheus", f"--config.file={folder}/prometheus.yml", f"--storage.tsdb.path={folder}/data",
                  f"--web.listen-address={address}", "--log.level=error"]):
        wait_for(lambda: page_at(f"http://{address}/-/ready"))
        yield query
