// All that is known of one shape, below its row.

// Quoted names are matched too, so that a keyword inside one is left alone.
const CLAUSE = new RegExp('"[^"]*"|(?<![^ (])(?:select|insert into|update|delete from|set|values|from|where|having|' +
                          "(?:(?:left|right|full|cross) )?join|(?:group|order) by|limit|returning|union(?: all)?|" +
                          "on conflict|with)(?= )", "g");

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

const waitName = (wait) => [wait.wait_event_type, wait.wait_event].filter(Boolean).join(":");
const senderWords = (sender) => listed(sender.application, ...Object.entries(sender.tags).map((tag) => tag.join("=")));
const sentBy = (sender) => senderWords(sender) && muted(` from ${senderWords(sender)}`);
const linkTo = (fingerprint, query) => shapeLink(shapeWith(fingerprint), queryText(query || "(an unlisted statement)"));

function blockerLine(blocker) {
  const holder = blocker.waits === null ? `${blocker.idle ? "an idle transaction" : "a session"} that took the lock with`
    : blocker.idle === null ? "a transaction whose last logged statement was"
    : blocker.idle ? "an idle transaction whose last statement was" : "a session that was running";
  return [atLeast(blocker), blocker.waits !== null && `${counted(blocker.waits, "wait")}, `, duration(blocker.wait_ms),
          blocker.waits !== 1 && " in all", `, behind ${holder} `, linkTo(blocker.fingerprint, blocker.query), sentBy(blocker)];
}

function sourceLine(source) {
  return [source.name ?? html("i", {}, "others"), muted(" ", atLeast(source), listed(
    counted(source.calls, "call"), source.errors && counted(source.errors, "error"), source.total_ms !== null && duration(source.total_ms)))];
}

function planLine(plan, shape) {
  const changes = planChangesOf(shape).filter((change) => change.plan === plan.plan_fingerprint).slice(0, 5);
  return [listed(counted(plan.calls, "call"), plan.errors && counted(plan.errors, "error"), `mean ${duration(plan.mean_ms)}`,
                 `slowest ${duration(plan.max_ms)}`, plan.temp_bytes && `${bytes(plan.temp_bytes)} of temporary files`),
          changes.map(({ period, begins }) => [` ${PLAN_MARK} `, spanLink(
            periods[period].start, periods[period].end, `${begins ? "began" : "ended"} around ${timeText(periods[period].start)}`)]),
          plan.trace_id && muted(` trace ${plan.trace_id}`), html("pre", {}, plan.plan)];
}

function loopLine(loop) {
  return [`${counted(loop.calls, "call")} in ${counted(loop.loops, "loop")} of up to ${whole(loop.max_calls)}, ${duration(loop.total_ms)} in all`,
          loop.parent_fingerprint && [", after ", linkTo(loop.parent_fingerprint, loop.parent_query)], sentBy(loop)];
}

function blockedLines(holder) {
  const behind = (shape) => sumOf(shape.blocked_by.filter((blocker) => blocker.fingerprint === holder.fingerprint).map((blocker) => blocker.wait_ms));
  return ranked(shapes, behind).slice(0, 5).map((shape) => [linkTo(shape.fingerprint, shortText(shape.query)), ` for ${duration(behind(shape))} in all`]);
}

// Each group is a name and its lines. Those without any are left out.
const facts = (groups) => html("dl", { class: "facts" }, groups.filter(([, lines]) => lines.some(Boolean)).map(([name, lines]) =>
  [html("dt", {}, name), html("dd", {}, lines.filter(Boolean).map((line) => html("div", {}, line)))]));

function causes(shape) {
  const kinds = [...new Set(shape.sources.map((source) => source.kind))];
  const unlessListed = (kind, names) => [!kinds.includes(kind) && names.join(", ")];
  return facts([
    ["Errors", shape.error_causes.map((cause) =>
      [html("b", { class: "bad" }, atLeast(cause), `${whole(cause.errors)} `), [cause.sqlstate, cause.message].filter(Boolean).join(" ")])],
    ["Locks", [shape.lock_wait_ms > 0 && listed(shape.lock_waits && counted(shape.lock_waits, "wait"), `${duration(shape.lock_wait_ms)} in all`),
               ...shape.blocked_by.map(blockerLine)]],
    ["Blocked", blockedLines(shape)],
    ["Waits", (shape.waits ?? []).map((wait) => [waitName(wait), muted(` ${duration(wait.wait_ms)}`)])],
    ["Plans", (shape.plans ?? []).map((plan) => planLine(plan, shape))],
    ["Loops", (shape.loops ?? []).map(loopLine)],
    ["Temporary files", [shape.temp_bytes > 0 && listed(shape.temp_files && counted(shape.temp_files, "file"), bytes(shape.temp_bytes))]],
    ...kinds.map((kind) => [`By ${kind}`, shape.sources.filter((source) => source.kind === kind).map(sourceLine)]),
    ["Users", unlessListed("user", shape.users)], ["Applications", unlessListed("application", shape.applications)],
    ["Databases", [shape.databases.join(", ")]], ["Tables", [shape.tables.join(", ")]],
    ["Timed", [partlyTimed.has(shape) && `${whole(shape.timed_calls)} of ${counted(shape.calls, "call")}`]],
    ["Baseline", [shape.baseline_calls && `${counted(shape.baseline_calls, "call")}, mean ${duration(shape.baseline_mean_ms)}`]],
    [hasDurations ? "Slowest call" : "Example", [shape.example && html("pre", {}, shape.example)]],
    ["Fingerprint", [html("code", {}, shape.fingerprint)]],
  ]);
}

function details(shape, room) {
  const measures = periods.length ? [shape.busy_ms > 0 && MEASURES.load, MEASURES.calls, shape.errors > 0 && MEASURES.errors].filter(Boolean) : [];
  const fitting = Math.max(Math.floor(room / 330), 1);
  const across = Math.ceil((measures.length + 1) / Math.ceil((measures.length + 1) / fitting));
  const width = Math.floor((room - 16 * (across - 1)) / across);
  const panel = (title, chart) => html("div", { style: `width: ${width}px` }, html("h3", {}, title), chart);
  const overTime = (measure) => {
    const layer = { colour: measure === MEASURES.errors ? "var(--bad)" : "var(--accent)", values: seriesOf([shape], measure.field)[0] };
    const { title, chart } = timeChart(`${measure.field}-${shape.fingerprint}`, measure, [layer], planChangesOf(shape), width, 150);
    return panel(title, chart);
  };
  return [fullText(shape),
          html("div", { class: "panels" }, measures.map(overTime), panel(`Calls by latency${span ? ", in the span" : ""}`, histogram(shape, width))),
          html("h3", { class: "whole-only" }, "In the whole report, not only the span"), causes(shape)];
}
