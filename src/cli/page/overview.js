// The heading, the totals, the changes since a baseline, and the transactions.

function drawHeading() {
  const readable = (iso) => iso.replace("T", " ").replace(/\.\d+/, " ").replace("Z", "UTC").trim();
  const scope = [report.first_time && `${readable(report.first_time)} to ${readable(report.last_time)}`,
                 report.servers ? counted(report.servers, "server") : counted(report.files, "log file"),
                 ...report.filters, report.folds.length && `folds: ${report.folds.join(", ")}`];
  refill(byId("scope"), scope.filter(Boolean).join(" \u00b7 "));
  refill(byId("version"), report.version);
  refill(byId("sampled"), report.servers > 0 && ", from the servers' samples");
  refill(byId("accuracy"), `${report.servers ? "within 5%" : "at most 1.6% too high"} for the whole report, and within ${SPAN_ACCURACY} for a span`);
  if (report.first_time) document.title += `, ${report.first_time.slice(0, 10)}`;
  const notes = [...report.read_errors.map((text) => html("li", { class: "bad" }, text)),
                 ...[...report.notes, ...report.warnings].map((text) => html("li", {}, text))];
  fill(byId("notes"), {}, notes).hidden = notes.length === 0;
}

function drawTotals() {
  const all = shownTotals();
  const ms = span || report.servers ? shownPeriods().recorded : report.seconds >= 1 && report.seconds * 1e3;
  const active = span ? shapes.filter((shape) => isActive(figuresOf(shape))) : shapes;
  const hasMore = !span ? totals.dropped_calls : !report.lists_every_shape && sumOf(active.map((shape) => figuresOf(shape).calls)) < all.calls;
  const timed = course.is_partly_timed && `of ${counted(all.timed_calls, "timed call")} only`;
  const tiles = [
    ["Calls", whole(all.calls), ms && all.calls && rate(all.calls / ms)],
    ["Errors", whole(all.errors), all.errors && all.calls && `${percentage(all.errors / all.calls)} of calls`],
    ["Load, in all", duration(hasLoad || hasDurations ? all.busy_ms : null),
     all.lock_wait_ms > all.busy_ms / 20 ? `${percentage(Math.min(all.lock_wait_ms / all.busy_ms, 1))} lock waits` : timed || (ms && hasLoad && `in ${duration(ms)}`)],
    ["Median", duration(all.p50_ms), timed || (all.mean_ms !== null && `mean ${duration(all.mean_ms)}`)],
    ["p99", duration(all.p99_ms), timed || (all.max_ms !== null && `slowest ${duration(all.max_ms)}`)],
    ["Shapes", whole(span ? active.length : totals.shapes) + (hasMore ? "+" : ""), span && "in the span"],
  ];
  const isUnknown = span?.figures.recorded === 0;
  refill(byId("totals"), tiles.map(([name, value, remark]) =>
    html("div", {}, html("dt", {}, name), html("dd", {}, isUnknown ? "\u2013" : value), html("dd", {}, isUnknown ? "not recorded" : remark))));
}

function describeChange(kind, change) {
  const [before, now] = [report.baseline.seconds, report.seconds];
  // Sums of spans that differ cannot be compared, so both become rates.
  const spansDiffer = before >= 1 && now >= 1 && Math.abs(now / before - 1) > 0.1;
  const [size, unit] = rateUnit(Math.min(change.baseline_calls / before, change.calls / now) / 1e3);
  const pair = (earlier, later, format, noun) => (spansDiffer
    ? `${format((earlier / before) * (size / 1e3))} \u2192 ${format((later / now) * (size / 1e3))}${noun} ${unit}`
    : `${format(earlier)} \u2192 ${format(later)}${noun || " in all"}`);
  const calls = pair(change.baseline_calls, change.calls, round, " calls");
  return {
    failing: () => `${percentage(change.baseline_errors / change.baseline_calls)} \u2192 ${percentage(change.errors / change.calls)} ` +
                   `of calls failed, ${counted(change.errors, "error")}`,
    slower: () => `${round(change.ratio)}\u00d7: mean ${duration(change.baseline_mean_ms)} \u2192 ${duration(change.mean_ms)}, ` +
                  counted(change.calls, "call"),
    more_frequent: () => `${round(change.ratio)}\u00d7 as often: ${calls}`,
    better: () => `${pair(change.baseline_total_ms, change.total_ms, duration, "")}, ${calls}`,
    new: () => counted(change.calls, "call"),
    gone: () => `had ${counted(change.baseline_calls, "call")}`,
  }[kind]();
}

function drawBaseline() {
  if (!report.baseline) return;
  byId("baseline").hidden = false;
  const item = (kind, change) => html("li", {},
    shapeLink(shapeWith(change.fingerprint), queryText(change.query)), html("div", { class: "muted" }, describeChange(kind, change)),
    change.baseline_query && html("div", { class: "muted" }, "It was ", html("code", {}, change.baseline_query.slice(0, 2000))));
  refill(byId("changes"), Object.entries(CHANGES).map(([kind, title]) =>
    html("div", { id: kind }, html("h3", {}, `${title}: ${whole(report.baseline.counts[kind])}`),
         html("ul", {}, report.baseline[kind].map((change) => item(kind, change))))));
}

function drawTransactions() {
  if (!report.transactions?.length) return;
  byId("transactions").hidden = false;
  const item = (kind) => html("li", {},
    html("div", {}, listed(counted(kind.calls, "transaction"), kind.rollbacks && counted(kind.rollbacks, "rollback"),
                           `${duration(kind.total_ms)} in all`, `${duration(kind.idle_ms)} of it idle`, `longest ${duration(kind.max_ms)}`), sentBy(kind)),
    kind.fingerprints.map((fingerprint, at) => html("div", { class: "step" }, linkTo(fingerprint, kind.queries[at]))));
  drawSome(byId("transactions").querySelector("ul"), byId("more-transactions"), report.transactions, item, { few: 5 });
}
