// The charts over time, and the choice of a span.

const COLOURS = ["#3577b5", "#ee8b2d", "#3d9f7c", "#d1545a", "#8b6bbf", "#d9b630", "#56b4d9", "#c779ae"];
const PLAN_MARK = "\u25c6";

// The periods, and the gaps between them. Servers' clocks and rounding leave slivers that are no gap.
const timeColumns = periods.flatMap(({ start, end, recorded }, period) => {
  const next = periods[period + 1]?.start ?? end;
  const sliver = (end - start) / 20;
  const column = { start, end, period, isMissing: recorded < end - start - Math.max(sliver, 2) };
  return next - end > Math.min(sliver, 1000) ? [column, { start: end, end: next, isMissing: true }] : [{ ...column, end: next }];
});

// Periods differ in length, so it draws rates. A layer has a value for each period, and may have a label().
function timeChart(id, measure, layers, planChanges, width, height) {
  const sums = periods.map((_, period) => sumOf(layers.map((layer) => layer.values[period])));
  const highest = Math.max(...sums.map(perMs)) || 1;
  // A thousandth of a session means nothing to a reader.
  const inSessions = measure.isTime && highest >= 0.01;
  const [size, unit] = inSessions ? [1] : rateUnit(highest);
  const title = inSessions ? "Average busy sessions" : `${measure.isTime ? "Busy milliseconds" : measure.title} ${unit}`;
  const describe = (at) => {
    const { period, isMissing } = timeColumns[at];
    const heading = html("b", {}, spanText(timeColumns[at]));
    if (period === undefined) return [heading, html("div", {}, "Not recorded")];
    const level = perMs(sums[period], period) * size;
    return [
      heading,
      html("div", {}, `${measure.amount(sums[period])} in all, or `,
           inSessions ? `${round(level)} busy on average` : `${measure.isTime ? duration(level) : round(level)} ${unit}`),
      isMissing && html("div", {}, `Only ${duration(periods[period].recorded)} of it was recorded`),
      ranked(layers.filter((layer) => layer.label), (layer) => layer.values[period]).map((layer) =>
        html("div", { class: "key" }, swatch(layer.colour), layer.label(), html("b", {}, measure.amount(layer.values[period])))),
      planChanges.filter((change) => change.period === period).slice(0, 3).map((change) =>
        html("div", { class: "key" }, html("span", { class: "fixed" }, `${PLAN_MARK} Change of plan`),
             queryLine(shapeWith(change.fingerprint).query))),
    ];
  };
  const marks = [...new Set(planChanges.map((change) => change.period))].sort((a, b) => a - b)
    .map((period) => ({ at: (periods[period].start + periods[period].end) / 2, text: PLAN_MARK }));
  const heights = (values) => timeColumns.map(({ period }) => (period === undefined ? 0 : perMs(values[period], period) * size));
  return { title, chart: columnChart({
    id, title, width, height, describe, marks, columns: timeColumns, chosen: span, choose: chooseSpan,
    layers: layers.map(({ colour, values }) => ({ colour, values: heights(values) })),
    ticks: (room) => timeTicks(Math.max(room / (GRAIN === 1 || END - START > 3 * DAY ? 105 : 80), 2)),
  }) };
}

// Most are the heaviest. The others have the highest peaks, so that a small shape's spike has a colour.
function leadingShapes(figures, field) {
  const peaks = new Float64Array(shapes.length + 1);
  eachValue(field, figures.first, figures.end, (period, row, value) => (peaks[row] = Math.max(peaks[row], perMs(value, period))));
  const heaviest = ranked(shapes, (shape) => figures.of(shape)[field]);
  const highest = ranked(heaviest, (shape) => peaks[rowOf.get(shape)]);
  const chosen = [...new Set([...heaviest.slice(0, 5), ...highest])].slice(0, COLOURS.length);
  return heaviest.filter((shape) => chosen.includes(shape));
}

function leadingWaits({ first, end }) {
  const times = new Map();
  for (const [name, ms] of periods.slice(first, end).flatMap((period) => period.waits)) times.set(name, (times.get(name) ?? 0) + ms);
  return ranked([...times], ([, ms]) => ms).slice(0, COLOURS.length);
}

// What leads in the whole report keeps its colour in any span. What leads in the span takes those of the least.
function coloured(leading) {
  const usual = leading(allPeriods);
  const wanted = span ? leading(span.figures) : usual;
  const added = wanted.filter((item) => !usual.includes(item));
  const items = COLOURS.map((_, place) => usual[place]);
  for (let place = items.length - 1; added.length > 0; place--) {
    if (!wanted.includes(items[place])) items[place] = added.shift();
  }
  return items.map((item, place) => ({ item, colour: COLOURS[place] })).filter(({ item }) => item !== undefined);
}

function shapeLayers({ field }) {
  const chosen = coloured((figures) => leadingShapes(figures, field));
  const series = seriesOf(chosen.map(({ item }) => item), field);
  return [...chosen.map(({ item, colour }, place) => ({ shape: item, colour, values: series[place], label: () => queryLine(item.query) })),
          { colour: OTHER_COLOUR, values: series.at(-1), label: () => muted("All other shapes") }];
}

function waitLayers() {
  const layers = coloured((figures) => leadingWaits(figures).map(([name]) => name)).map(({ item, colour }) =>
    ({ colour, label: () => html("span", { class: "one-line" }, item),
       values: periods.map((period) => period.waits.find(([name]) => name === item)?.[1] ?? 0) }));
  const values = periods.map((period, at) => Math.max(Math.round(period.wait_ms - sumOf(layers.map((layer) => layer.values[at]))), 0));
  return [...layers, { colour: OTHER_COLOUR, values, label: () => muted("All other waits") }];
}

let shapeColours = new Map();

function drawLoad(width) {
  if (!periods.length) return;
  byId("load").hidden = false;
  const measure = MEASURES[view.chart]?.isOffered ? MEASURES[view.chart] : MAIN_MEASURE;
  const byWait = measure === MEASURES.waits;
  const layers = (byWait ? waitLayers() : shapeLayers(measure)).filter((layer) => layer.values.some(Boolean));
  shapeColours = new Map(layers.map((layer) => [layer.shape, layer.colour]));
  const { title, chart } = timeChart("chart", measure, layers, course.plan_changes, width, 220);
  refill(byId("load-chart"), chart);
  refill(byId("load-unit"), `${title} by ${byWait ? "wait" : "shape"} \u00b7 ${clockName}`);
  refill(byId("measures"), Object.entries(MEASURES).filter(([, each]) => each.isOffered).map(([name, each]) =>
    html("button", { id: `show-${name}`, type: "button", "aria-pressed": each === measure,
                     click: () => go({ chart: each !== MAIN_MEASURE && name }) }, each.title)));
  refill(byId("legend"),
         layers.map(({ shape, colour, label }) => fill(shapeLink(shape, swatch(colour), label()), { class: "key" }, [])),
         course.plan_changes.length > 0 && html("span", { class: "key" }, PLAN_MARK, muted("Change of plan")),
         timeColumns.some((column) => column.isMissing) &&
           html("span", { class: "key" }, html("span", { class: "swatch missing" }), muted("Not recorded, or only in part")));
  drawSpanForm();
}

const hint = (text, isError) => refill(fill(byId("span-hint"), { class: isError ? "bad" : "muted" }, []), text);

function drawSpanForm() {
  for (const [id, moment] of [["from", span?.start ?? START], ["to", span?.end ?? END]]) {
    byId(id).value = timeText(moment, dateOf(START) !== dateOf(END));
    byId(id).size = byId(id).value.length;
  }
  byId("whole").hidden = !span;
  const finer = usualLength > 6e4 ? " For finer ones, make a report with --since and --until." : "";
  hint(span ? `${duration(span.end - span.start)}, in whole steps of the chart.${finer}` : "Or drag on the chart.");
}

function chooseTypedSpan(event) {
  event.preventDefault();
  const [starts, ends] = [["from", START], ["to", END]].map(([id, bound]) => (byId(id).value.trim() ? momentsOf(byId(id).value) : [bound]));
  if (!starts.length || !ends.length) return hint(`Write a time as 14:05, 14:05:30 or ${dateOf(START)} 14:05.`, true);
  const inside = starts.filter((moment) => moment >= roundDown(START, GRAIN) && moment < END);
  const start = inside.find((moment) => dateOf(moment) === dateOf(span?.start ?? START)) ?? inside[0] ?? starts[0];
  const end = ends.find((moment) => moment > start);
  if (end === undefined) return hint("The end must be after the start.", true);
  if (start >= END || end <= START) return hint(`The report covers only ${spanText({ start: START, end: END })}.`, true);
  chooseSpan(spanAround(start, end, (moment) => roundDown(moment, GRAIN)));
  drawSpanForm();
}
