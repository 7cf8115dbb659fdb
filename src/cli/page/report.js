// What all parts of the page share. report.html joins them into one script.

const report = JSON.parse(byId("data").textContent);
const course = JSON.parse(byId("course").textContent);
const { totals, shapes } = report;
const { periods } = course;

const rowOf = new Map(shapes.map((shape, row) => [shape, row]));
const shapeWith = Map.prototype.get.bind(new Map(shapes.map((shape) => [shape.fingerprint, shape])));
const partlyTimed = new Set(course.partly_timed.map(shapeWith));
const hasDurations = totals.total_ms !== null;
const hasLoad = totals.busy_ms > 0;

const PERCENTILES = [50, 95, 99];
const OTHER_COLOUR = "var(--other)";
const CHANGES = { failing: "Failing", slower: "Slower", more_frequent: "More frequent", new: "New", gone: "Gone",
                  better: "Better" };

// What a chart over time can show.
const MEASURES = {
  load: { title: "Load", field: "busy_ms", isTime: true, amount: duration, isOffered: hasLoad },
  waits: { title: "Waits", field: "busy_ms", isTime: true, amount: duration, isOffered: hasLoad && report.servers > 0 },
  calls: { title: "Calls", field: "calls", amount: (calls) => counted(calls, "call"), isOffered: true },
  errors: { title: "Errors", field: "errors", amount: (errors) => counted(errors, "error"), isOffered: totals.errors > 0 },
};
const MAIN_MEASURE = hasLoad ? MEASURES.load : MEASURES.calls;

const planChangesOf = (shape) => course.plan_changes.filter((change) => change.fingerprint === shape.fingerprint);
const changesPlan = new Set(course.plan_changes.map((change) => shapeWith(change.fingerprint)));
