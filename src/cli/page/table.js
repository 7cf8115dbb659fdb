// The table of shapes.

// More would slow each redraw, and search reaches them all.
const FIRST_ROWS = 50;

function badgesOf(shape, figures) {
  // A server's samples also catch the brief waits of any busy table.
  const hasWaited = figures.lock_wait_ms > (report.servers ? figures.busy_ms / 20 : 0);
  const hasBlocked = (figures === shape ? allPeriods.of(shape) : figures).blocking_ms > (report.servers ? 250 : 0);
  // Periods lack calls that have no time, and minor shapes when memory is short.
  const isPartial = shape.partial || (figures !== shape && allPeriods.of(shape).calls < shape.calls);
  const changedPlan = changesPlan.has(shape) &&
    (figures === shape || planChangesOf(shape).some(({ period }) => period >= span.first && period < span.last));
  const ofWhole = [...(shape.changes ?? []).map((kind) => CHANGES[kind].toLowerCase()), shape.loops?.length && "loop"];
  return [...(figures === shape ? ofWhole : []), isPartial && "partial", hasBlocked && "blocked others", hasWaited && "waited",
          figures.temp_bytes > 0 && "spilled", changedPlan && "plan changed"].filter(Boolean);
}

function queryCell(shape, figures) {
  const colour = shapeColours.get(shape) ?? OTHER_COLOUR;
  return html("button", { id: `shape-${shape.fingerprint}`, type: "button", "aria-expanded": false },
              periods.length > 0 && swatch(colour), badgesOf(shape, figures).map(badge), queryText(shape.query));
}

function shareCell(_, figures) {
  const all = shownTotals()[MAIN_MEASURE.field];
  const share = all > 0 ? figures[MAIN_MEASURE.field] / all : null;
  return html("span", { class: "portion", style: `--share: ${(share ?? 0) * 100}%` }, percentage(share));
}

const countColumn = (id, title, field) => ({ id, title, field, cell: (_, figures) =>
  html("span", { class: !figures[field] ? "muted" : id === "errors" ? "bad" : "" }, whole(figures[field])) });

function durationColumn(id, title, field = `${id}_ms`) {
  const cell = (shape, figures) => (partlyTimed.has(shape) && figures[field] !== null
    ? html("span", { title: `Of ${counted(figures.timed_calls, "timed call")} only` }, `${duration(figures[field])}*`)
    : duration(figures[field]));
  return { id, title, field, cell };
}

const columns = [
  { id: "query", title: "Shape", cell: queryCell },
  { id: "share", title: "Share", field: MAIN_MEASURE.field, cell: shareCell },
  hasLoad && durationColumn("load", "Load", "busy_ms"),
  countColumn("calls", "Calls", "calls"),
  course.is_partly_timed && countColumn("timed", "Timed*", "timed_calls"),
  countColumn("errors", "Errors", "errors"),
  ...(hasDurations ? [durationColumn("total", "Total"), durationColumn("mean", "Mean"),
                      ...PERCENTILES.map((percent) => durationColumn(`p${percent}`, `p${percent}`)), durationColumn("max", "Max")] : []),
].filter(Boolean);

// "p99" has the greatest first, and "p99-up" the least.
function sorting() {
  // Load also has the calls that failed or have not ended, but a few samples of a quiet server rank nothing.
  const byLoad = report.order === "total" && totals.busy_ms > (report.servers ? totals.total_ms / 2 : 0);
  const [id, direction] = (view.sort ?? "").split("-");
  const column = [id, byLoad ? "load" : report.order, "calls"].map((name) => columns.find((each) => each.id === name)).find(Boolean);
  return { column, isRising: direction === "up" };
}

function sortBy(column) {
  const now = sorting();
  go({ sort: column.id + ((now.column === column ? !now.isRising : column.id === "query") ? "-up" : "") });
}

function sorted(found) {
  const { column, isRising } = sorting();
  const value = (shape) => (column.field ? figuresOf(shape)[column.field] : shape.query);
  return [...found].sort((a, b) => {
    const [first, second] = [value(a), value(b)];
    if (first === second) return figuresOf(b).total_ms - figuresOf(a).total_ms;
    if (first === null || second === null) return (first === null) - (second === null);
    return first < second === isRising ? -1 : 1;
  });
}

function toggle(shape) {
  const open = openShapes();
  const wanted = open.includes(shape) ? open.filter((other) => other !== shape) : [...open, shape];
  go({ open: wanted.map((each) => each.fingerprint).join(",") });
  byId(`shape-${shape.fingerprint}`)?.focus({ preventScroll: true });
}

const isActive = (figures) => figures.calls + figures.total_ms + figures.busy_ms + figures.blocking_ms + figures.temp_bytes > 0;

const rows = new Map();  // Of the shapes that are drawn.

function makeRow(shape) {
  // The end of selecting some text is no click.
  const click = (event) => (event.detail === 0 || getSelection().isCollapsed) && toggle(shape);
  const element = html("tr", { class: "shape", click }, columns.map(({ id, title, cell }) =>
    html("td", { class: id, "data-title": title }, cell(shape, figuresOf(shape)))));
  rows.set(shape, { element, details: null });
  return element;
}

function drawDetails(width) {
  const open = openShapes();
  for (const [shape, row] of rows) {
    if (open.includes(shape) === (row.details !== null)) continue;
    row.details?.remove();
    row.details = row.details ? null : html("tr", { class: "details" }, html("td", { colspan: columns.length }, details(shape, width)));
    row.element.querySelector("button").ariaExpanded = row.details !== null;
    if (row.details) row.element.after(row.details);
  }
}

function drawTable() {
  rows.clear();
  const open = openShapes();
  const present = span ? shapes.filter((shape) => open.includes(shape) || isActive(figuresOf(shape))) : shapes;
  const { found, isApproximate } = search(present, view.search ?? "");
  const order = sorted(found);
  // An open shape is shown wherever it ranks: after the first rows, if it is not among them.
  const isEarly = (shape, place) => place < FIRST_ROWS || open.includes(shape);
  const early = order.filter(isEarly);
  drawSome(byId("shapes").tBodies[0], byId("more-shapes"), [...early, ...order.filter((shape, place) => !isEarly(shape, place))], makeRow,
           { few: early.length, step: 100 });

  const { column: sortedBy, isRising } = sorting();
  refill(byId("shapes").tHead.rows[0], columns.map((column) =>
    html("th", { class: column.id, scope: "col", "aria-sort": column !== sortedBy ? "none" : isRising ? "ascending" : "descending" },
         html("button", { id: `by-${column.id}`, type: "button", click: () => sortBy(column) }, column.title))));
  byId("shapes").style.setProperty("--figures", columns.length - 1);
  if (byId("search").value !== (view.search ?? "")) byId("search").value = view.search ?? "";
  const among = span ? `${whole(present.length)} from ${spanText(span)}` : `${whole(shapes.length)} listed`;
  const outside = span && !found.length && search(shapes, view.search ?? "").found.length;
  refill(byId("listed"), view.search ? `${whole(found.length)} ${isApproximate && found.length ? "similar" : "found"} among ${among}.` : `${among}.`,
         view.search && outside && ` ${whole(outside)} found at other times.`,
         shapes.length < totals.shapes && ` The page holds ${whole(shapes.length)} of ${counted(totals.shapes, "shape")}.`,
         span && hasDurations && ` Percentiles are within ${SPAN_ACCURACY}.`);
}
