// Stacked columns as SVG, with tooltips and a choice of columns by pointer or keyboard.

// 1, 2 or 5 times a power of ten.
function roundStep(least) {
  const power = 10 ** Math.floor(Math.log10(least));
  return power * [1, 2, 5, 10].find((factor) => factor * power >= least * (1 - 1e-9));
}

const compactFormat = new Intl.NumberFormat("en-US", { notation: "compact", maximumSignificantDigits: 3 });
const hideTooltip = () => (byId("tooltip").hidden = true);

// Beside x if there is room, and otherwise below the chart, so that it does not hide what it is about.
function showTooltip(contents, x, chartBox) {
  const tooltip = byId("tooltip");
  refill(tooltip, contents);
  tooltip.hidden = false;
  const { offsetWidth: width, offsetHeight: height } = tooltip;
  const room = document.documentElement.clientWidth;
  const beside = [x + 16, x - 16 - width].find((left) => left >= 4 && left + width <= room - 4);
  const within = (value, most) => `${Math.max(Math.min(value, most - 4), 4)}px`;
  tooltip.style.left = within(beside ?? x - width / 2, room - width);
  tooltip.style.top = within(beside === undefined ? chartBox.bottom : chartBox.top, innerHeight - height);
}

// Of each chart by its id, the column that the keys are at and the one where Shift was pressed. They outlast a redraw.
const cursors = new Map();

function makeInteractive(chart, { id, columns, describe, choose, chosen }, x, band) {
  const cursor = chart.appendChild(band("cursor", 0, 0));
  const columnAt = (event) => {
    const offset = event.clientX - chart.getBoundingClientRect().left;
    return Math.max(columns.findLastIndex((column) => x(column.start) <= offset), 0);
  };
  const between = (a, b) => ({ start: columns[Math.min(a, b)].start, end: columns[Math.max(a, b)].end });
  const point = (at, anchor = at) => {
    const { start, end } = between(at, anchor);
    fill(cursor, { x: x(start), width: Math.max(x(end) - x(start), 1) }, []);
    const box = chart.getBoundingClientRect();
    showTooltip(anchor === at ? describe(at) : spanText({ start, end }), box.left + x(columns[at].end), box);
  };
  let dragged = null;
  const leave = () => {
    dragged = null;
    cursor.setAttribute("width", 0);
    hideTooltip();
  };
  const keydown = (event) => {
    if (event.altKey || event.ctrlKey || event.metaKey) return;
    const last = cursors.get(id) ?? { at: Math.max(columns.findIndex((column) => column.end > chosen?.start), 0) };
    const target = { ArrowLeft: last.at - 1, ArrowRight: last.at + 1, PageUp: last.at - 10, PageDown: last.at + 10,
                     Home: 0, End: Infinity, Enter: last.at, " ": last.at }[event.key];
    if (event.key === "Escape") return choose ? choose(null) : leave();
    if (target === undefined) return;
    event.preventDefault();
    const at = Math.max(Math.min(target, columns.length - 1), 0);
    const anchor = event.shiftKey ? last.anchor ?? last.at : undefined;
    cursors.set(id, { at, anchor });
    if (choose && (event.shiftKey || ["Enter", " "].includes(event.key))) {
      choose(between(at, anchor ?? at), { replaces: event.shiftKey && last.anchor !== undefined });
    }
    byId(id)?.point(at);
  };
  chart.point = point;
  return fill(chart, {
    keydown, blur: leave, pointercancel: leave,
    pointerleave: (event) => event.pointerType === "mouse" && leave(),
    pointermove: (event) => point(columnAt(event), dragged ?? undefined),
    pointerdown: (event) => {
      point(columnAt(event));
      if (!choose || event.button !== 0) return;
      dragged = columnAt(event);
      chart.setPointerCapture(event.pointerId);
    },
    pointerup: (event) => {
      if (dragged === null) return;
      const at = columnAt(event);
      const isTap = at === dragged && event.pointerType !== "mouse";
      cursors.set(id, { at });
      choose(between(at, dragged));
      dragged = null;
      if (isTap) byId(id)?.point(at);
    },
  }, []);
}

// columns: {start, end, isMissing}, in order and without gaps. layers: {colour, values}. ticks: {at, text, below}.
// marks: {at, text}. describe(column) gives a tooltip. choose({start, end}) is optional, and `chosen` is its result.
function columnChart(options) {
  const { id, title, width, height, columns, layers, ticks, marks, chosen, leastStep = 0 } = options;
  const sums = columns.map((_, column) => sumOf(layers.map((layer) => layer.values[column])));
  const highest = Math.max(...sums) || 1;
  const step = Math.max(roundStep(highest / (height > 180 ? 5 : 3)), leastStep);
  const steps = Math.ceil(highest / step - 1e-9);
  const labels = Array.from({ length: steps + 1 }, (_, at) => compactFormat.format(at * step));
  const box = { left: 10 + 7 * Math.max(3, ...labels.map((label) => label.length)), right: width - 4, top: 18, bottom: height - 32 };
  const [start, end] = [columns[0].start, columns.at(-1).end];
  const x = (at) => box.left + ((at - start) / (end - start || 1)) * (box.right - box.left);
  const y = (value) => box.bottom - (value / (step * steps)) * (box.bottom - box.top);
  const band = (name, left, right) =>
    svg("rect", { class: name, x: left, width: right - left, y: box.top, height: box.bottom - box.top });
  const upright = (name, at, y1, y2) => svg("line", { class: name, x1: x(at), x2: x(at), y1, y2 });
  const centred = (at, level, text) => {
    const half = text.length * 3.4;
    return svg("text", { x: Math.max(Math.min(x(at), width - half), half), y: level, "text-anchor": "middle" }, text);
  };

  const below = columns.map(() => 0);
  const outline = (values) => columns.map((column, at) => {
    if (!(values[at] > 0)) return "";
    // A rare slow call must not vanish beside thousands of fast ones.
    const size = (y(0) - y(values[at])) * Math.max(1.5 / (y(0) - y(sums[at])), 1);
    const room = x(column.end) - x(column.start);
    const across = Math.max(room - (room > 4 ? 1 : 0), 1);
    below[at] += size;
    return `M${x(column.start)} ${box.bottom - below[at]}h${across}v${size}h${-across}z`;
  }).join("");
  let free = -Infinity;
  const chart = svg("svg", { id, width, height, tabindex: 0, role: "application", class: options.choose ? "choosable" : "",
                             "aria-label": `${title}. The arrow keys read it${options.choose ? ", and with Shift choose a span" : ""}.` },
    svg("pattern", { id: `${id}-hatch`, width: 6, height: 6, patternUnits: "userSpaceOnUse", patternTransform: "rotate(45)" },
        svg("rect", { class: "hatch", width: 1.5, height: 6 })),
    columns.filter((column) => column.isMissing).map((column) =>
      fill(band("missing", x(column.start), x(column.end)), { fill: `url(#${id}-hatch)` }, [])),
    labels.map((label, at) => [svg("line", { class: "grid", x1: box.left, x2: box.right, y1: y(at * step), y2: y(at * step) }),
                               svg("text", { class: "level", x: box.left - 6, y: y(at * step) + 4, "text-anchor": "end" }, label)]),
    layers.map(({ colour, values }) => svg("path", { class: "layer", d: outline(values), style: `fill: ${colour}` })),
    ticks(box.right - box.left).map(({ at, text, below }) => svg("g", { class: "tick" },
      upright("grid", at, box.bottom, box.bottom + 4), centred(at, height - 16, text), below && centred(at, height - 3, below))),
    chosen && [band("outside", box.left, x(chosen.start)), band("outside", x(chosen.end), box.right),
               band("chosen", x(chosen.start), x(chosen.end))],
    marks.map(({ at, text }) => {
      if (x(at) < free) return null;
      free = x(at) + text.length * 9;
      return svg("g", { class: "mark" }, upright("", at, box.top - 4, box.bottom), centred(at, 11, text));
    }));
  return makeInteractive(chart, options, x, band);
}

function histogram(shape, width) {
  const figures = figuresOf(shape);
  const counts = figures.counts ?? wholeLatenciesOf(shape);
  if (!counts.some(Boolean)) return muted("No call has a duration.");
  // The axis is the logarithm of milliseconds, from one power of ten to another.
  const place = (bucket) => Math.log10(bucketStart(bucket));
  const merged = Math.max(PER_DOUBLING / 2, 1);
  const low = Math.floor(place(counts.findIndex(Boolean)));
  const high = Math.ceil(place(counts.findLastIndex(Boolean) + 1));
  const columns = [];
  for (let bucket = 0; bucket < BUCKETS; bucket += merged) {
    const column = { start: place(bucket), end: place(bucket + merged), calls: sumOf(counts.subarray(bucket, bucket + merged)) };
    if (column.end > low && column.start < high) columns.push(column);
  }
  const label = (power) => (power < 3 ? duration(10 ** power) : `${whole(10 ** (power - 3))} s`);
  const ticks = (room) => Array.from({ length: high - low + 1 }, (_, at) => ({ at: low + at, text: label(low + at) }))
    .filter((_, at) => at % Math.ceil(((high - low) * 66) / room) === 0);
  const marks = PERCENTILES.filter((percent) => figures[`p${percent}_ms`] !== null).map((percent) =>
    ({ text: `p${percent}`, at: Math.log10(Math.max(figures[`p${percent}_ms`], 0.001)) }));
  const describe = (at) =>
    `${duration(10 ** columns[at].start)} to ${duration(10 ** columns[at].end)}: ${counted(columns[at].calls, "call")}`;
  return columnChart({ id: `latency-${shape.fingerprint}`, title: "Calls by latency", width, height: 150, columns, ticks, marks,
                       describe, leastStep: 1, layers: [{ colour: "var(--accent)", values: columns.map((column) => column.calls) }] });
}
