// Elements and numbers. Text from the log only ever becomes text nodes, never markup.

const LINE_CHARACTERS = 300;

const byId = (id) => document.getElementById(id);

// Control characters and direction overrides would hide or reorder what is around them.
function visible(text) {
  // eslint-disable-next-line no-control-regex -- they are what it looks for
  return text.replace(/[\0-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069]/g,
                      (c) => "\\u" + c.charCodeAt(0).toString(16).padStart(4, "0"));
}

function fill(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") element.addEventListener(name, value);
    else element.setAttribute(name, value);
  }
  for (const child of children.flat(Infinity)) {
    if (child) element.append(typeof child === "string" ? visible(child) : child);
  }
  return element;
}

const html = (tag, attributes, ...children) => fill(document.createElement(tag), attributes, children);
const svg = (tag, attributes, ...children) =>
  fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
const refill = (element, ...children) => element.replaceChildren(fill(new DocumentFragment(), {}, children));
const muted = (...children) => html("span", { class: "muted" }, children);
const badge = (text) => html("span", { class: "badge" }, text);
const swatch = (colour) => html("span", { class: "swatch", style: `background: ${colour}` });

// An ORM names every column, which would leave no room for the table and the conditions.
function withShortSelectList(query, longest) {
  if (!query.startsWith("select ")) return query;
  let depth = 0;
  let comma = 0;
  for (const { 0: token, index } of query.matchAll(/"[^"]*"|[(),]| from /g)) {
    depth += (token === "(") - (token === ")");
    if (depth === 0 && token === ",") comma ||= index;
    if (depth > 0 || token !== " from ") continue;
    return comma && index - comma > longest ? `${query.slice(0, comma)}, \u2026${query.slice(index)}` : query;
  }
  return query;
}

function shortText(query, longestList = 30) {
  if (query === null) return "Text withheld: it failed with a syntax error";
  const text = withShortSelectList(query, longestList);
  return text.length > LINE_CHARACTERS ? `${text.slice(0, LINE_CHARACTERS)}\u2026` : text || "(empty)";
}

const queryText = (query, longestList) => html("code", { class: query === null ? "withheld" : "" }, shortText(query, longestList));
const queryLine = (query) => html("span", { class: "one-line" }, queryText(query, 10));

const wholeFormat = new Intl.NumberFormat("en-US", { maximumFractionDigits: 0 });
const roundFormat = new Intl.NumberFormat("en-US", { maximumSignificantDigits: 3 });
const whole = (number) => wholeFormat.format(number);
const round = (number) => (number >= 100 ? whole(number) : roundFormat.format(number));
const counted = (count, noun) => `${whole(count)} ${noun}${count === 1 ? "" : "s"}`;
const atLeast = (item) => (item.partial ? "at least " : "");
const listed = (...parts) => parts.filter(Boolean).join(", ");
const sumOf = (values) => values.reduce((sum, value) => sum + value, 0);

// Those that have any, with the most first.
const ranked = (items, amount) => items.filter((item) => amount(item) > 0).sort((a, b) => amount(b) - amount(a));

function duration(ms) {
  if (ms === null) return "\u2013";
  const [size, unit] = [[864e5, "d", 2], [36e5, "h", 1], [6e4, "min", 2], [1e3, "s", 1]]
    .find(([size, , least]) => ms >= size * least) ?? [1, "ms"];
  return `${round(ms >= 0.001 && ms < 1 ? Math.round(ms * 1000) / 1000 : ms / size)} ${unit}`;
}

function percentage(share) {
  if (share === null) return "\u2013";
  return share > 0 && share < 0.0005 ? "<0.1%" : `${(share * 100).toFixed(1)}%`;
}

function bytes(count) {
  const [size, unit] = [[1e12, "TB"], [1e9, "GB"], [1e6, "MB"], [1e3, "kB"]].find(([size]) => count >= size) ?? [1, "bytes"];
  return `${round(count / size)} ${unit}`;
}

// The shortest in which at least one happens.
const rateUnit = (perMs) =>
  [[1e3, "a second"], [6e4, "a minute"], [36e5, "an hour"]].find(([size]) => perMs * size >= 1) ?? [864e5, "a day"];

function rate(perMs) {
  const [size, unit] = rateUnit(perMs);
  return `${round(perMs * size)} ${unit}`;
}
