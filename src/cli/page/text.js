// Elements, numbers and times. Text from the log only ever becomes text nodes, never markup.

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
  for (const child of children.flat()) {
    if (child) element.append(typeof child === "string" ? visible(child) : child);
  }
  return element;
}

const html = (tag, attributes, ...children) => fill(document.createElement(tag), attributes, children);
const svg = (tag, attributes, ...children) =>
  fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
const swatch = (colour) => html("span", { class: "swatch", style: `background: ${colour}` });

// An ORM names every column, which would leave no room for the table and the conditions.
function withShortSelectList(query) {
  if (!query.startsWith("select ")) return query;
  let depth = 0;
  let comma = 0;
  for (const { 0: token, index } of query.matchAll(/"[^"]*"|[(),]| from /g)) {
    depth += (token === "(") - (token === ")");
    if (depth === 0 && token === ",") comma ||= index;
    if (depth > 0 || token !== " from ") continue;
    return comma && index - comma > 30 ? `${query.slice(0, comma)}, \u2026${query.slice(index)}` : query;
  }
  return query;
}

function queryLine(query) {
  if (query === null) return html("span", { class: "one-line withheld" }, "Text withheld: it failed with a syntax error");
  return html("code", { class: "one-line" }, withShortSelectList(query).slice(0, LINE_CHARACTERS) || "(empty)");
}

const wholeFormat = new Intl.NumberFormat("en-US", { maximumFractionDigits: 0 });
const roundFormat = new Intl.NumberFormat("en-US", { maximumSignificantDigits: 3 });
const whole = (number) => wholeFormat.format(number);
const round = (number) => (number >= 100 ? whole(number) : roundFormat.format(number));
const counted = (count, noun) => `${whole(count)} ${noun}${count === 1 ? "" : "s"}`;

function duration(ms) {
  if (ms === null) return "\u2013";
  const [size, unit] = [[864e5, "d", 2], [36e5, "h", 1], [6e4, "min", 2], [1e3, "s", 1]]
    .find(([size, , least]) => ms >= size * least) ?? [1, "ms"];
  return `${round(ms / size)} ${unit}`;
}

function percentage(share) {
  if (share === null) return "\u2013";
  return share > 0 && share < 0.0005 ? "<0.1%" : `${(share * 100).toFixed(1)}%`;
}

const readableTime = (iso) => iso.replace("T", " ").replace(/\.\d+/, " ").replace("Z", "UTC").trim();

function zoneName(offset) {
  if (offset === null) return "the log's clock";
  if (offset === 0) return "UTC";
  return `UTC${offset < 0 ? "-" : "+"}${new Date(Math.abs(offset) * 1000).toISOString().slice(11, 16)}`;
}
