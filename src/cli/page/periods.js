// The figures of any span, added up from its periods. report/packed_periods.h describes their bytes.

const FIELDS = ["calls", "errors", "total_ms", "timed_ms", "busy_ms", "lock_wait_ms", "blocking_ms", "temp_bytes", "max_ms"];
const MAX = FIELDS.indexOf("max_ms");
const PER_DOUBLING = course.buckets_per_doubling;
const BUCKETS = 36 * PER_DOUBLING;
const bucketStart = (bucket) => 2 ** (bucket / PER_DOUBLING) / 1000;
const SPAN_ACCURACY = `${Math.ceil((2 ** (0.5 / PER_DOUBLING) - 1) * 100)}%`;

const cells = {
  firstOfPeriod: [0],
  row: new Uint32Array(course.cells),
  figures: new Float64Array(course.cells * FIELDS.length),
  firstBucket: new Uint16Array(course.cells),
  firstByte: new Uint32Array(course.cells + 1),
  latencies: null,
};

async function inflated(base64) {
  const text = atob(base64);
  const packed = new Uint8Array(text.length);
  for (let at = 0; at < text.length; at++) packed[at] = text.charCodeAt(at);
  const stream = new Response(packed).body.pipeThrough(new DecompressionStream("deflate"));
  return new Uint8Array(await new Response(stream).arrayBuffer());
}

async function unpackPeriods() {
  const numbers = await inflated(course.figures);
  cells.latencies = await inflated(course.latencies);
  let at = 0;
  const next = () => {
    let number = 0;
    for (let scale = 1; ; scale *= 128) {
      number += (numbers[at] & 127) * scale;
      if (!(numbers[at++] & 128)) return number;
    }
  };
  const units = FIELDS.map((field) => (field.endsWith("_ms") ? 1000 : 1));
  const [time, ...relative] = ["total_ms", "timed_ms", "busy_ms"].map((field) => FIELDS.indexOf(field));
  const values = [];
  for (let cell = 0; at < numbers.length; cells.firstOfPeriod.push(cell)) {
    for (const end = cell + next(); cell < end; cell++) {
      cells.row[cell] = next();
      for (let field = 0; field < FIELDS.length; field++) {
        const zigzag = next();
        values[field] = (zigzag % 2 ? -(zigzag + 1) : zigzag) / 2 + (relative.includes(field) ? values[time] : 0);
        cells.figures[cell * FIELDS.length + field] = values[field] / units[field];
      }
      cells.firstBucket[cell] = next();
      cells.firstByte[cell + 1] = cells.firstByte[cell] + next();
    }
  }
}

function addLatencies(counts, cell) {
  const { latencies } = cells;
  let bucket = cells.firstBucket[cell];
  for (let at = cells.firstByte[cell], end = cells.firstByte[cell + 1], scale = 1; at < end; at++) {
    const byte = latencies[at];
    counts[bucket] += (byte & 127) * scale;
    if (byte < 128) bucket++;
    scale = byte < 128 ? 1 : scale * 128;
  }
}

// Of each row, and last of all other shapes, in the periods from `first` up to `end`.
function sumsOf(first, end) {
  const sums = Array.from({ length: shapes.length + 1 }, () =>
    ({ values: new Float64Array(FIELDS.length), counts: new Float64Array(BUCKETS) }));
  for (let cell = cells.firstOfPeriod[first]; cell < cells.firstOfPeriod[end]; cell++) {
    const { values, counts } = sums[cells.row[cell]];
    const at = cell * FIELDS.length;
    for (let field = 0; field < MAX; field++) values[field] += cells.figures[at + field];
    values[MAX] = Math.max(values[MAX], cells.figures[at + MAX]);
    addLatencies(counts, cell);
  }
  return sums;
}

function sumOfRows(sums) {
  const all = { values: new Float64Array(FIELDS.length), counts: new Float64Array(BUCKETS) };
  for (const { values, counts } of sums) {
    for (let field = 0; field < MAX; field++) all.values[field] += values[field];
    all.values[MAX] = Math.max(all.values[MAX], values[MAX]);
    for (let bucket = 0; bucket < BUCKETS; bucket++) all.counts[bucket] += counts[bucket];
  }
  return all;
}

// With the names that the report's JSON has. `overall` is the same in the whole report, and tells what is unknown.
function figuresFrom({ values, counts }, overall) {
  const figures = { counts, timed_calls: 0 };
  FIELDS.forEach((field, at) => (figures[field] = values[at]));
  let highest = 0;
  for (let bucket = 0; bucket < BUCKETS; bucket++) {
    figures.timed_calls += counts[bucket];
    if (counts[bucket] > 0) highest = bucket;
  }
  const timed = figures.timed_calls;
  const hasPercentiles = timed > 0 && overall.p50_ms !== null;
  // A filter can leave a server's shape with sums alone.
  const hasSumsAlone = overall.p50_ms === null && overall.mean_ms !== null && figures.calls > 0;
  figures.mean_ms = hasSumsAlone ? figures.total_ms / figures.calls : timed ? figures.timed_ms / timed : null;
  // What `live` reads as the longest call can be from before the period.
  if (highest < BUCKETS - 1) figures.max_ms = Math.min(figures.max_ms, bucketStart(highest + 1));
  if (!hasPercentiles) figures.max_ms = null;
  if (overall.total_ms === null) figures.total_ms = null;
  let bucket = 0;
  let reached = counts[0];
  for (const percent of PERCENTILES) {
    const rank = Math.ceil((timed * percent) / 100);
    while (reached < rank && bucket < highest) reached += counts[++bucket];
    figures[`p${percent}_ms`] =
      !hasPercentiles || rank === timed ? figures.max_ms : Math.min(bucketStart(bucket + 0.5), figures.max_ms);
  }
  return figures;
}

// The figures of the periods from `first` up to `end`.
function figuresIn(first, end) {
  const sums = sumsOf(first, end);
  const rows = shapes.map((shape, row) => figuresFrom(sums[row], shape));
  return { first, end, recorded: sumOf(periods.slice(first, end).map((period) => period.recorded)),
           totals: figuresFrom(sumOfRows(sums), totals), of: (shape) => rows[rowOf.get(shape)] };
}

function wholeLatenciesOf(shape) {
  const counts = new Float64Array(BUCKETS);
  addLatencies(counts, cells.firstOfPeriod[periods.length] + rowOf.get(shape));
  return counts;
}

// Calls `visit(period, row, value)` for each cell of those periods.
function eachValue(field, first, end, visit) {
  const at = FIELDS.indexOf(field);
  for (let period = first; period < end; period++) {
    for (let cell = cells.firstOfPeriod[period]; cell < cells.firstOfPeriod[period + 1]; cell++) {
      visit(period, cells.row[cell], cells.figures[cell * FIELDS.length + at]);
    }
  }
}

// A value in each period, for each of these shapes and last for all others.
function seriesOf(chosen, field) {
  const series = Array.from({ length: chosen.length + 1 }, () => periods.map(() => 0));
  const places = new Uint8Array(shapes.length + 1).fill(chosen.length);
  chosen.forEach((shape, place) => (places[rowOf.get(shape)] = place));
  eachValue(field, 0, periods.length, (period, row, value) => (series[places[row]][period] += value));
  return series;
}

// A period that has barely begun would make one call look like a flood.
const perMs = (value, period) =>
  value / Math.max(periods[period].recorded, period === 0 || period === periods.length - 1 ? Math.min(usualLength, 1000) : 1);
