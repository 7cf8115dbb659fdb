// The report's findings, and those that the page works out for a span. Each is {kind, words}.

const GRAVE_KINDS = ["lock", "errors", "fatal"];

const reported = report.findings.map((text, at) => {
  const { kind, fingerprint, started, ended } = report.finding_details[at];
  // Without a zone, the browser would take its own.
  const moment = (iso) => iso && Date.parse(/(Z|[+-]\d\d:\d\d)$/.test(iso) ? iso : `${iso}Z`);
  return { kind, text, shape: shapeWith(fingerprint), start: moment(started), end: moment(ended) };
});

// Its time leads to its span, and the query at its end to its shape.
function withLinks({ kind, text, shape, start, end }) {
  const time = (start !== null && text.match(/^(From [\d :.+-]+ to|At) [\d :.+-]+(?=,)/)?.[0]) || "";
  const colon = shape?.query ? text.lastIndexOf(`: ${shape.query.slice(0, 6)}`) : -1;
  return { kind, words: [time && spanLink(start, end, time), text.slice(time.length, colon < 0 ? undefined : colon + 2),
                         colon >= 0 ? shapeLink(shape, html("code", {}, text.slice(colon + 2))) : shape && [" ", shapeLink(shape, "Open its shape")]] };
}

// One that lasts from its first error to its last has nothing to say of a calm time between them.
function isInSpan({ kind, shape, start, end }) {
  if (start === null || start >= span.end || (end <= span.start && start < span.start)) return false;
  const field = { errors: "errors", spill: "temp_bytes" }[kind];
  return !field || !shape || figuresOf(shape)[field] > 0;
}

const about = (kind, shape, ...words) => ({ kind, words: [words, ": ", shapeLink(shape, queryText(shape.query))] });
const times = (ratio) => `${ratio < 10 ? ratio.toFixed(1) : whole(ratio)} times`;

// The shape that has most of a measure in the span, and those that have far more of it than at other times.
function leadersBy(name) {
  const { field, amount } = MEASURES[name];
  const all = span.figures.totals[field];
  const inside = (shape) => figuresOf(shape)[field];
  const otherTime = allPeriods.recorded - span.figures.recorded;
  const usual = (shape) => (Math.max(allPeriods.of(shape)[field] - inside(shape), 0) / otherTime) * span.figures.recorded;
  const excess = (shape) => (inside(shape) >= 3 * usual(shape) ? inside(shape) - usual(shape) : 0);
  const risen = ranked(shapes, excess).filter((shape) => excess(shape) >= all / 20 && (name !== "calls" || excess(shape) >= 20));
  const most = name === "calls" ? [] : ranked(shapes, inside).slice(0, 1);
  return [...new Set([...most, ...risen.slice(0, name === "load" ? 3 : 1)])].map((shape) => {
    const { lock_wait_ms: waited } = figuresOf(shape);
    return about(name, shape, listed(
      `${percentage(inside(shape) / all)} of this span's ${name} (${amount(inside(shape))}${name === "load" ? " in all" : ""})`,
      name === "load" && waited > inside(shape) / 2 && "mostly waiting for locks",
      risen.includes(shape) && (usual(shape) > inside(shape) / 1e6 ? `${times(inside(shape) / usual(shape))} its rate at other times`
                                                                 : "and none at other times")));
  });
}

// The busiest period, if it stands out, one shape made it, and no finding tells of that.
function peak(told) {
  const { first, end } = shownPeriods();
  const { field, title, amount } = MAIN_MEASURE;
  const rates = seriesOf([], field)[0].map(perMs).slice(first, end);
  const highest = Math.max(...rates);
  if (rates.length < 5 || !(highest > 2 * [...rates].sort((a, b) => a - b)[rates.length >> 1])) return [];
  const period = first + rates.indexOf(highest);
  const { start, end: finish } = periods[period];
  const figures = figuresIn(period, period + 1);
  const [shape] = ranked(shapes, (each) => figures.of(each)[field]);
  const share = shape ? figures.of(shape)[field] / figures.totals[field] : 0;
  const tellsOfIt = (finding) => (finding.shape === shape || finding.kind === "lock") && finding.start < finish && finding.end > start;
  if (share < 1 / 3 || told.some(tellsOfIt)) return [];
  return [about("peak", shape, spanLink(start, finish, `From ${spanText(periods[period])}`),
                `, the peak in ${title.toLowerCase()} had ${amount(figures.totals[field])} in all, ${percentage(share)} of it from`)];
}

function spanFindings(told) {
  const isTold = (kind, shape) => told.some((finding) => finding.kind === kind && finding.shape === shape);
  const blockers = ranked(shapes, (shape) => figuresOf(shape).blocking_ms).slice(0, 1)
    .filter((shape) => !isTold("lock", shape) && figuresOf(shape).blocking_ms > span.figures.totals.busy_ms / 10);
  const changes = course.plan_changes.filter(({ period, fingerprint }) =>
    period >= span.first && period < span.last && !isTold("plan", shapeWith(fingerprint)));
  return [
    ...leadersBy("load"), ...leadersBy("errors"), ...leadersBy("calls"),
    ...blockers.map((shape) => about("lock", shape, `In this span, calls waited ${duration(figuresOf(shape).blocking_ms)} in all behind`)),
    ...changes.map(({ period, fingerprint }) => about("plan", shapeWith(fingerprint), `From ${spanText(periods[period])}, the plan changed for`)),
  ];
}

function drawFindings() {
  const told = span ? reported.filter(isInSpan) : reported;
  const advice = told.filter(({ kind }) => kind === "advice");
  const timed = told.filter((finding) => !advice.includes(finding)).map(withLinks);
  const own = span ? spanFindings(told) : [];
  // However many reach into the span, its own leader stays in sight.
  const findings = [...timed.slice(0, 3), ...own, ...peak(told), ...timed.slice(3), ...advice.map(withLinks)];
  byId("findings").hidden = !span && findings.length === 0;
  refill(byId("findings-scope"), span && (!span.figures.recorded ? `Nothing was recorded from ${spanText(span)}.`
    : !findings.length ? `None from ${spanText(span)}.`
    : `${spanText(span)}.${timed.length ? " A finding that gives its own time is about all of that time." : ""}`));
  drawSome(byId("findings").querySelector("ul"), byId("more-findings"), findings, ({ kind, words }) =>
    html("li", {}, html("span", { class: `kind ${GRAVE_KINDS.includes(kind) ? "bad" : ""}` }, kind), html("span", {}, words)),
  { few: findings.length > 10 ? 8 : 10 });
}
