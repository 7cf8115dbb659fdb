// Finds shapes by any text that the page shows of them, or by a statement as it was sent.

const plain = (text) => visible(text).toLowerCase().replace(/["`\u2026]/g, "");

const VALUE = /\/\*.*?\*\/|(?:\b[ebxn])?'(?:[^']|'')*'?|\$(\w*)\$.*?\$\1\$|%(?:\(\w+\))?s|(?<!:):\w+|\$\d+|\b\d[\w.]*|\b(?:true|false|null|as)\b/gs;
const namesIn = (sql) => new Set(plain(sql).replace(VALUE, " ").match(/[\p{L}_][\p{L}\p{N}_$]*/gu));

function textsIn(value) {
  if (typeof value === "string") return [value];
  return Object.entries(value ?? {}).flatMap(([name, part]) => (name === "kind" || name.endsWith("_seen") ? [] : textsIn(part)));
}

const searchable = new Map();

function searchableOf(shape) {
  if (!searchable.has(shape)) {
    const tags = [...shape.blocked_by, ...shape.loops ?? []].map(senderWords);
    const kinds = shape.sources.map((source) => source.kind).filter((kind) => kind.startsWith("tag:"));
    const texts = [textsIn(shape), shape.query === null ? shortText(null) : "", badgesOf(shape, shape), (shape.waits ?? []).map(waitName), tags, kinds];
    searchable.set(shape, { text: plain(texts.flat().join("\n")) });
  }
  return searchable.get(shape);
}

// A fold drops aliases and schemas, so for a statement that no shape has all the names of, the closest will do.
function search(among, typed) {
  const words = plain(typed).split(/\s+/).filter(Boolean);
  if (!words.length) return { found: among };
  const has = (shape) => words.every((word) => searchableOf(shape).text.includes(word));
  const names = /^\s*(select|insert|update|delete|with|merge)\s|[=('*]|\$\d/i.test(typed) ? [...namesIn(typed)] : [];
  if (!names.length) return { found: among.filter(has) };
  const namesOf = (shape) => (searchableOf(shape).names ??= namesIn(shape.query ?? ""));
  const shared = new Map(among.map((shape) => [shape, names.filter((name) => namesOf(shape).has(name)).length]));
  const found = among.filter((shape) => shared.get(shape) === names.length || has(shape));
  if (found.length) return { found };
  const likeness = (shape) => shared.get(shape) / (names.length + namesOf(shape).size - shared.get(shape));
  const [best] = ranked(among, likeness);
  const isClose = (shape) => likeness(shape) >= Math.max(likeness(best) * 0.9, 0.5);
  return { found: best ? among.filter(isClose) : [], isApproximate: true };
}
