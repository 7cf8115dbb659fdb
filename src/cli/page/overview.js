// The totals, the load chart and the changes since a baseline.
/* exported drawSummary, drawBaseline */

const COLOURS = ["#336fa8", "#ee8b2d", "#3d9f7c", "#d1545a", "#8b6bbf", "#e3c03f", "#56b4d9", "#c779ae"];

function drawSummary() {
  const period = report.first_time && `${readableTime(report.first_time)} to ${readableTime(report.last_time)}`;
  const scope = [period, report.servers ? counted(report.servers, "server") : counted(report.files, "log file"),
                 ...report.filters,
                 report.folds.length && `folds: ${report.folds.join(", ")}`];
  byId("scope").textContent = visible(scope.filter(Boolean).join(" \u00b7 "));
  byId("version").textContent = report.version;
  byId("accuracy").textContent = report.servers ? "within 5%" : "at most 1.6% too high";
  if (period) document.title += `, ${report.first_time.slice(0, 10)}`;

  const timed = isPartlyTimed(totals) && `of ${counted(totals.timed_calls, "timed call")} only`;
  const tiles = [
    ["Calls", whole(totals.calls), report.seconds >= 1 && `${round(totals.calls / report.seconds)} a second`],
    ["Shapes", whole(totals.shapes) + (totals.dropped_calls ? "+" : "")],
    ["Total time", duration(totals.total_ms), timed || (hasDurations && report.seconds >= 1 && `in ${duration(report.seconds * 1e3)}`)],
    ["Median", duration(totals.p50_ms), timed || (totals.timed_calls && `mean ${duration(totals.mean_ms)}`)],
    ["p99", duration(totals.p99_ms), timed || (totals.timed_calls && `slowest ${duration(totals.max_ms)}`)],
    ["Errors", whole(totals.errors), totals.errors && `${percentage(totals.errors / totals.calls)} of calls`],
  ];
  fill(byId("totals"), {}, tiles.map(([name, value, remark]) =>
    html("div", {}, html("dt", {}, name), html("dd", {}, value), html("dd", {}, remark))));

  const notes = [...report.read_errors.map((text) => html("li", { class: "bad" }, text)),
                 ...[...report.notes, ...report.warnings].map((text) => html("li", {}, text))];
  fill(byId("notes"), {}, notes).hidden = notes.length === 0;
  fill(byId("findings").lastElementChild, {}, report.findings.map((text) => html("li", {}, text)));
  byId("findings").hidden = report.findings.length === 0;
}

let shown = hasDurations ? MEASURES.time : MEASURES.calls;

function drawLoad() {
  if (!axis) return;
  byId("load").hidden = false;
  const weight = shown.of;
  const largest = shapes.filter(weight).sort((a, b) => weight(b) - weight(a)).slice(0, COLOURS.length);
  const layers = largest.map((shape, place) =>
    ({ shape, colour: COLOURS[place], values: loadOf(shape, shown), label: () => queryLine(shape.query) }));
  const others = loadOf(totals, shown).map((all, column) =>
    layers.reduce((rest, layer) => rest - layer.values[column], all));
  if (others.some((value) => value > 1e-4)) {
    layers.push({ colour: OTHER_COLOUR, values: others.map((value) => (value > 1e-4 ? value : 0)),
                  label: () => html("span", { class: "muted" }, "All other shapes") });
  }
  for (const shape of shapes) {
    rows.get(shape).swatch.style.background = layers.find((layer) => layer.shape === shape)?.colour ?? OTHER_COLOUR;
  }
  if (layers.length === 0) layers.push({ colour: OTHER_COLOUR, values: others });

  byId("load-unit").textContent = `${loadUnit(shown)}, by shape; ${zoneName(axis.utc_offset)}`;
  for (const [id, measure] of Object.entries(MEASURES)) byId(`show-${id}`).setAttribute("aria-pressed", measure === shown);
  byId("load-chart").replaceChildren(loadChart(layers, shown, byId("load-chart").clientWidth, 220));
  byId("legend").replaceChildren(...layers.filter((layer) => layer.label).map(({ shape, colour, label }) =>
    html(shape ? "button" : "div", { class: "key", click: () => shape && reveal(shape) }, swatch(colour), label())));
}

function describeChange(kind, change) {
  if (kind === "slower") {
    return `${round(change.ratio)}\u00d7: mean ${duration(change.baseline_mean_ms)} \u2192 ${duration(change.mean_ms)}, ` +
           counted(change.calls, "call");
  }
  if (kind === "more_frequent") {
    return `${round(change.ratio)}\u00d7 as often: ${whole(change.baseline_calls)} \u2192 ${counted(change.calls, "call")}`;
  }
  if (kind === "better") {
    return `${duration(change.baseline_total_ms)} \u2192 ${duration(change.total_ms)} in all, ` +
           `${whole(change.baseline_calls)} \u2192 ${counted(change.calls, "call")}`;
  }
  return kind === "new" ? counted(change.calls, "call") : `had ${counted(change.baseline_calls, "call")}`;
}

function drawBaseline() {
  if (!report.baseline) return;
  byId("baseline").hidden = false;
  const item = (kind, change) => {
    const shape = shapeWith(change.fingerprint);
    return html("li", { title: visible(change.query ?? "").slice(0, 2000) },
                html(shape ? "button" : "div", { click: () => shape && reveal(shape) }, queryLine(change.query),
                     html("span", { class: "muted" }, describeChange(kind, change))));
  };
  fill(byId("changes"), {}, Object.entries(CHANGES).map(([kind, title]) =>
    html("div", { id: kind }, html("h3", {}, `${title}: ${whole(report.baseline.counts[kind])}`),
         html("ul", {}, report.baseline[kind].map((change) => item(kind, change))))));
}

for (const [id, measure] of Object.entries(MEASURES)) {
  byId(`show-${id}`).addEventListener("click", () => {
    shown = measure;
    drawLoad();
  });
}
byId("show-time").disabled = !hasDurations;
byId("show-errors").disabled = totals.errors === 0;
addEventListener("resize", drawLoad);
