// What all parts of the page share. report.html joins them into one script.

const report = JSON.parse(document.getElementById("data").textContent);
const { totals, shapes, axis } = report;
const hasDurations = totals.total_ms !== null;
const isPartlyTimed = (figures) => figures.timed_calls > 0 && figures.timed_calls + figures.errors < figures.calls;

const isPercentile = (column) => /^p\d/.test(column);

const OTHER_COLOUR = "var(--other)";
const CHANGES = { slower: "Slower", more_frequent: "More frequent", new: "New", gone: "Gone" };
