// What all parts of the page share. report.html joins them into one script.

const report = JSON.parse(document.getElementById("data").textContent);
const { totals, shapes, axis } = report;
const hasDurations = totals.total_ms !== null;
const isPartlyTimed = (figures) => figures.is_partly_timed;

const isPercentile = (column) => /^p\d/.test(column);

const OTHER_COLOUR = "var(--other)";
const CHANGES = { slower: "Slower", more_frequent: "More frequent", new: "New", gone: "Gone", better: "Better" };

// What a chart of load can show. `at` is its place in a point of `load`.
const MEASURES = {
  time: { title: "Time", at: 2, of: (figures) => figures.total_ms ?? 0, amount: (ms) => duration(ms) },
  calls: { title: "Calls", at: 1, of: (figures) => figures.calls, amount: (calls) => counted(calls, "call") },
  errors: { title: "Errors", at: 3, of: (figures) => figures.errors, amount: (errors) => counted(errors, "error") },
};
