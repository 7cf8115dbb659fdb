// The table of shapes, and the details below a row.

// Quoted names are matched too, so that a keyword inside one is left alone.
const CLAUSE = new RegExp('"[^"]*"|(?<![^ (])(?:select|insert into|update|delete from|set|values|from|where|having|' +
                          "(?:(?:left|right|full|cross) )?join|(?:group|order) by|limit|returning|union(?: all)?|" +
                          "on conflict|with)(?= )", "g");

const NARROW = "(max-width: 700px)";  // As in report.css.

function fullText(shape) {
  if (shape.query === null) {
    return html("p", { class: "withheld" }, "Invalid SQL can hold values outside quotes. --examples shows the text.");
  }
  const text = html("pre", { class: "full-text" });
  let done = 0;
  for (const { 0: word, index } of shape.query.matchAll(CLAUSE)) {
    if (word.startsWith('"')) continue;
    fill(text, {}, [shape.query.slice(done, index), html("b", {}, word)]);
    done = index + word.length;
  }
  return fill(text, {}, [shape.query.slice(done), shape.query_is_cut && " \u2026"]);
}

function details(shape) {
  const room = byId("shapes").clientWidth;
  const width = matchMedia(NARROW).matches ? room - 16 : Math.floor((room - 80) / 3);
  const inTime = shape.total_ms !== null;
  const chart = (measure, colour) => axis && html("div", {}, html("h3", {}, loadUnit(measure)),
                                                  loadChart([{ colour, values: loadOf(shape, measure) }], measure, width, 150));
  const facts = [
    ["Fingerprint", shape.fingerprint], ["Tables", shape.tables.join(", ")], ["Users", shape.users.join(", ")],
    ["Databases", shape.databases.join(", ")], ["Applications", shape.applications.join(", ")],
    ["Timed", `${whole(shape.timed_calls)} of ${counted(shape.calls, "call")}`],
    ["Baseline", shape.baseline_calls && `${counted(shape.baseline_calls, "call")}, mean ${duration(shape.baseline_mean_ms)}`],
  ];
  const panels = html("div", { class: "panels" },
    html("div", { class: "histogram" }, html("h3", {}, "Calls by latency"),
         shape.timed_calls ? histogram(shape, width) : html("span", { class: "muted" }, "No call has a duration.")),
    chart(inTime ? MEASURES.time : MEASURES.calls, "var(--accent)"),
    html("dl", { class: "facts" }, facts.filter(([, value]) => value)
      .flatMap(([name, value]) => [html("dt", {}, name), html("dd", {}, value)])),
    shape.errors > 0 && chart(MEASURES.errors, "var(--bad)"));
  const example = shape.example ? [html("h3", {}, inTime ? "Slowest call" : "Example"), html("pre", {}, shape.example)] : [];
  return html("tr", { class: "details" }, html("td", { colspan: columns.length }, fullText(shape), example, causes(shape), panels));
}

const shareOf = (shape) => (hasDurations ? shape.time_share : shape.call_share);

function queryCell(shape, row) {
  const badges = [...(shape.changes ?? []).map((kind) => CHANGES[kind].toLowerCase()), shape.partial && "partial",
                  shape.lock_waits > 0 && "waited", shape.temp_files > 0 && "spilled"];
  return html("span", { class: "key" }, axis && row.swatch,
              badges.filter(Boolean).map((text) => html("span", { class: "badge" }, text)), queryLine(shape.query));
}

function shareCell(shape) {
  const bar = html("span", { class: "bar" }, html("span", { style: `width: ${(shareOf(shape) ?? 0) * 100}%` }));
  return html("span", { class: "portion" }, bar, percentage(shareOf(shape)));
}

function durationColumn(id, title) {
  const value = (shape) => shape[`${id}_ms`];
  const cell = (shape) => (isPartlyTimed(shape)
    ? html("span", { title: `Of ${counted(shape.timed_calls, "timed call")} only` }, `${duration(value(shape))}*`)
    : duration(value(shape)));
  return { id, title, value, cell };
}

const columns = [
  { id: "query", title: "Shape", value: (shape) => shape.query ?? "", cell: queryCell },
  { id: "share", title: hasDurations ? "Share of time" : "Share of calls", value: shareOf, cell: shareCell },
  { id: "calls", title: "Calls", value: (shape) => shape.calls, cell: (shape) => whole(shape.calls) },
  isPartlyTimed(totals) &&
    { id: "timed", title: "Timed*", value: (shape) => shape.timed_calls, cell: (shape) => whole(shape.timed_calls) },
  { id: "errors", title: "Errors", value: (shape) => shape.errors,
    cell: (shape) => html("span", { class: shape.errors ? "bad" : "muted" }, whole(shape.errors)) },
  ...(hasDurations ? report.duration_columns : [])
    .map((id) => durationColumn(id, isPercentile(id) ? id : id[0].toUpperCase() + id.slice(1))),
].filter(Boolean);

function makeRow(shape) {
  const words = [shape.query ?? "", shape.fingerprint, shape.users, shape.databases, shape.applications,
                 (shape.changes ?? []).map((kind) => CHANGES[kind]), shape.error_causes.map(errorWords),
                 shape.sources.map((source) => source.name ?? "")];
  const row = { swatch: swatch(OTHER_COLOUR), details: null, words: words.flat().join("\n").toLowerCase() };
  row.element = html("tr", { class: "shape", tabindex: 0, "aria-expanded": false, click: () => toggle(shape),
                             keydown: (event) => event.key === "Enter" && toggle(shape) },
                     columns.map((column) => html("td", { class: column.id, "data-title": column.title }, column.cell(shape, row))));
  return row;
}

const rows = new Map(shapes.map((shape) => [shape, makeRow(shape)]));
const shapeWith = (fingerprint) => shapes.find((shape) => shape.fingerprint === fingerprint);
const sorting = { column: columns.find(({ id }) => id === report.order) ?? columns[2], descending: true };

function toggle(shape) {
  const row = rows.get(shape);
  row.details?.remove();
  row.details = row.details ? null : details(shape);
  row.element.setAttribute("aria-expanded", row.details !== null);
  if (row.details) row.element.after(row.details);
}

function reveal(shape) {
  byId("search").value = "";
  drawTable();
  if (!rows.get(shape).details) toggle(shape);
  rows.get(shape).element.scrollIntoView({ block: "center" });
}

function sortBy(column) {
  sorting.descending = sorting.column === column ? !sorting.descending : column.id !== "query";
  sorting.column = column;
  drawTable();
}

function inOrder(a, b) {
  const [first, second] = [a, b].map(sorting.column.value);
  if (first === null || second === null) return (first === null) - (second === null);
  return (first < second ? -1 : first > second ? 1 : 0) * (sorting.descending ? -1 : 1);
}

function drawTable() {
  const wanted = byId("search").value.toLowerCase().split(/\s+/);
  const found = shapes.filter((shape) => wanted.every((word) => rows.get(shape).words.includes(word))).sort(inOrder);
  const body = byId("shapes").tBodies[0];
  body.replaceChildren();
  fill(body, {}, found.map((shape) => [rows.get(shape).element, rows.get(shape).details]));
  for (const column of columns) column.heading.removeAttribute("aria-sort");
  sorting.column.heading.setAttribute("aria-sort", sorting.descending ? "descending" : "ascending");
  const all = shapes.length < totals.shapes ? `the top ${whole(shapes.length)} of ${whole(totals.shapes)} by ${report.order}`
                                            : `all ${whole(shapes.length)}`;
  byId("listed").textContent = found.length < shapes.length ? `${whole(found.length)} found in ${all}`
                                                            : `Showing ${all}. Click one for its text, causes and sources.`;
}

for (const column of columns) {
  column.heading = html("th", { id: `by-${column.id}`, class: column.id, scope: "col",
                                click: () => sortBy(column) }, html("button", { type: "button" }, column.title));
  byId("shapes").tHead.rows[0].append(column.heading);
}
byId("search").addEventListener("input", drawTable);
