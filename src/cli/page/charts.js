// Load over time and latency histograms, as SVG.

function intervalStart(interval) {
  return new Date(axis.wall_clock_start_ms + interval * axis.interval_ms).toISOString().replace("T", " ")
    .slice(0, axis.interval_ms < 1e3 ? 22 : axis.interval_ms < 6e4 ? 19 : axis.interval_ms < 864e5 ? 16 : 10);
}

// 1, 2 or 5 times a power of ten.
function roundStep(least) {
  const power = 10 ** Math.floor(Math.log10(least));
  return power * [1, 2, 5, 10].find((factor) => factor * power >= least);
}

function valueAxis(highest, isDuration) {
  const unit = (isDuration && [36e5, 6e4].find((size) => highest >= 4 * size)) || 1;
  const step = Math.max(roundStep((highest || 1) / unit / 5) * unit, isDuration ? 0 : 1);
  return { step, steps: Math.max(Math.ceil(highest / step), 1), label: isDuration ? duration : whole };
}

// Stacked columns. A layer is {colour, values}, and a label {at, text}, with `at` counted in columns.
function columnChart({ width, height, title, layers, isDuration, labels, markers = [], describe }) {
  const box = { left: 58, right: width - 22, top: markers.length ? 18 : 8, bottom: height - 20 };
  const sums = layers[0].values.map((_, column) => layers.reduce((sum, layer) => sum + layer.values[column], 0));
  const scale = valueAxis(Math.max(...sums), isDuration);
  const columnWidth = (box.right - box.left) / sums.length;
  const x = (column) => box.left + column * columnWidth;
  const y = (value) => box.bottom - (value / (scale.step * scale.steps)) * (box.bottom - box.top);
  const chart = svg("svg", { width, height, viewBox: `0 0 ${width} ${height}`, role: "img", "aria-label": title });

  for (let step = 0; step <= scale.steps; step++) {
    const at = y(step * scale.step);
    chart.append(svg("line", { class: "grid", x1: box.left, x2: box.right, y1: at, y2: at }),
                 svg("text", { x: box.left - 6, y: at + 4, "text-anchor": "end" },
                     step ? scale.label(step * scale.step) : "0"));
  }
  sums.forEach((sum, column) => {
    let below = 0;
    for (const { colour, values } of layers.filter((layer) => layer.values[column] > 0)) {
      // A rare slow call must not vanish beside thousands of fast ones.
      const size = Math.max(y(0) - y(values[column]), layers.length === 1 ? 1.5 : 0);
      chart.append(svg("rect", { class: "value", x: x(column), y: y(below) - size, height: size,
                                 width: columnWidth - (columnWidth > 4 ? 1 : 0), style: `fill: ${colour}` }));
      below += values[column];
    }
    chart.append(svg("rect", { class: "column", x: x(column), y: box.top, width: columnWidth,
                               height: box.bottom - box.top, mouseleave: () => (byId("tooltip").hidden = true),
                               mousemove: (event) => showTooltip(event, describe(column, sum)) }));
  });
  for (const { at, text } of labels) {
    const fits = x(at) + text.length * 3.3 < width;
    if (fits) chart.append(svg("text", { x: x(at), y: height - 5, "text-anchor": "middle" }, text));
  }
  let free = 0;
  for (const { at, text } of markers) {
    if (x(at) < free) continue;
    chart.append(svg("line", { class: "marker", x1: x(at), x2: x(at), y1: box.top - 4, y2: box.bottom }),
                 svg("text", { x: x(at), y: 10, "text-anchor": "middle" }, text));
    free = x(at) + 26;
  }
  return chart;
}

function showTooltip(event, contents) {
  const tooltip = byId("tooltip");
  tooltip.replaceChildren(...contents);
  tooltip.hidden = false;
  const left = event.clientX > innerWidth / 2 ? event.clientX - tooltip.offsetWidth - 14 : event.clientX + 14;
  tooltip.style.left = `${Math.max(left, 0)}px`;
  tooltip.style.top = `${Math.min(event.clientY + 14, innerHeight - tooltip.offsetHeight - 4)}px`;
}

function timeLabels(width) {
  const spansDays = axis.intervals * axis.interval_ms > 864e5;
  const text = (at) => intervalStart(at).slice(axis.interval_ms >= 864e5 ? 0 : spansDays ? 5 : 11);
  const least = (axis.intervals * (text(0).length * 7 + 24)) / Math.max(width - 76, 100);
  const isRound = (ms) => [6e4, 36e5, 864e5].every((unit) => unit % ms === 0 || ms % unit === 0);
  const every = [1, 2, 4, 6, 8, 10, 12, 20, 24, 30, 48, 60].find((n) => n >= least && isRound(n * axis.interval_ms)) ?? 120;
  return Array.from({ length: axis.intervals }, (_, at) => ({ at, text: text(at) }))
    .filter(({ at }) => Math.round(axis.wall_clock_start_ms / axis.interval_ms + at) % every === 0);
}

function loadOf(figures, measure) {
  const values = new Array(axis.intervals).fill(0);
  for (const point of figures.load) values[point[0]] = point[measure.at];
  return values;
}

const loadUnit = (measure) => `${measure.title} in each ${duration(axis.interval_ms)}`;

function loadChart(layers, measure, width, height) {
  const { amount } = measure;
  const describe = (column, sum) => [
    html("b", {}, `${intervalStart(column)}: ${amount(sum)}`),
    ...layers.filter((layer) => layer.label && layer.values[column] > 0).reverse().map((layer) =>
      html("div", { class: "key" }, swatch(layer.colour), layer.label(), html("b", {}, amount(layer.values[column])))),
  ];
  return columnChart({ width, height, title: loadUnit(measure), layers, isDuration: measure === MEASURES.time, describe,
                       labels: timeLabels(width) });
}

function histogram(shape, width) {
  const perDecade = report.histogram_steps_per_decade;
  const first = Math.floor(shape.histogram[0][0] / perDecade) * perDecade;
  const end = (Math.floor(shape.histogram.at(-1)[0] / perDecade) + 1) * perDecade;
  const values = new Array(end - first).fill(0);
  for (const [step, calls] of shape.histogram) values[step - first] = calls;
  const edge = (column) => duration(10 ** ((first + column) / perDecade));
  const labels = [];
  const decadesApart = Math.ceil((values.length / perDecade) * 56 / Math.max(width - 76, 100));
  for (let at = 0; at <= values.length; at += perDecade * decadesApart) labels.push({ at, text: edge(at) });
  const markers = report.duration_columns.filter(isPercentile).map((text) =>
    ({ text, at: Math.log10(Math.max(shape[`${text}_ms`], 0.001)) * perDecade - first }));
  const describe = (column, calls) => [`${edge(column)} to ${edge(column + 1)}: ${counted(calls, "call")}`];
  return columnChart({ width, height: 150, title: "Latency histogram", labels, markers, describe,
                       layers: [{ colour: "var(--accent)", values }] });
}
