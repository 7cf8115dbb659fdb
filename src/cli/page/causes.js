// Why a shape failed or waited, and who sent it.

const errorWords = (cause) => [cause.sqlstate, cause.message].filter(Boolean).join(" ");

const HOLDERS = new Map([[true, "an idle transaction whose last statement was"], [false, "a session that was running"],
                         [null, "a transaction whose last logged statement was"]]);

function blockerLine(blocker) {
  const shape = shapeWith(blocker.fingerprint);
  return [`${counted(blocker.waits, "wait")} behind ${HOLDERS.get(blocker.idle)} `,
          html(shape ? "button" : "span", { class: shape ? "link" : "", click: () => shape && reveal(shape) },
               html("code", {}, blocker.query))];
}

function sourceLine(source) {
  const figures = [counted(source.calls, "call"), source.errors && counted(source.errors, "error"),
                   source.total_ms !== null && duration(source.total_ms)];
  return [source.name ?? html("i", {}, "others"), html("span", { class: "muted" }, ` ${figures.filter(Boolean).join(", ")}`)];
}

function causes(shape) {
  const kinds = [...new Set(shape.sources.map((source) => source.kind))];
  const groups = [
    ["Errors", shape.error_causes.map((cause) => [html("b", { class: "bad" }, `${whole(cause.errors)} `), errorWords(cause)])],
    ["Locks", [shape.lock_waits > 0 && `${counted(shape.lock_waits, "wait")}, ${duration(shape.lock_wait_ms)}`,
               ...shape.blocked_by.map(blockerLine)]],
    ["Temporary files", [shape.temp_files > 0 && `${whole(shape.temp_files)}, with ${round(shape.temp_bytes / 1e6)} MB`]],
    ...kinds.map((kind) => [`By ${kind}`, shape.sources.filter((source) => source.kind === kind).map(sourceLine)]),
  ];
  return html("dl", { class: "facts causes" }, groups.filter(([, lines]) => lines.some(Boolean)).flatMap(([name, lines]) =>
    [html("dt", {}, name), html("dd", {}, lines.filter(Boolean).map((line) => html("div", {}, line)))]));
}
