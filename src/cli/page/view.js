// What is being looked at. The address holds all of it, so a link, a reload and Back give the same view.

let view;  // The parameters of the address: from, to, chart, sort, search, open.
let allPeriods;  // Their figures.
let span;  // Null for the whole report. Otherwise its start, its end, and `figures`.

const openShapes = () => (view.open ?? "").split(",").map(shapeWith).filter(Boolean);
const figuresOf = (shape) => (span ? span.figures.of(shape) : shape);
const shownTotals = () => (span ? span.figures.totals : totals);
const shownPeriods = () => span?.figures ?? allPeriods;

// The least one of whole periods that holds this time. `bound` gives a period's bounds as they are compared.
function spanAround(start, end, bound = (moment) => moment) {
  const first = periods.filter((period) => bound(period.end) <= start).length;
  const last = periods.filter((period) => bound(period.start) < end).length;
  return first < last ? { start: periods[first].start, end: periods[last - 1].end, first, last }
                      : { start, end, first, last: first };
}

function readAddress() {
  const before = view;
  view = Object.fromEntries(new URLSearchParams(location.hash.slice(1)));
  if (before && before.from === view.from && before.to === view.to) return;
  const start = Math.max(view.from ? Date.parse(view.from) : START, START);
  const end = Math.min(view.to ? Date.parse(view.to) : END, END);
  span = start < end ? spanAround(start, end) : null;
  if (span?.start === START && span?.end === END) span = null;
  if (span) span.figures = figuresIn(span.first, span.last);
}

function addressWith(changes) {
  const parameters = Object.entries({ ...view, ...changes }).filter(([, value]) => value);
  return `#${new URLSearchParams(parameters)}`.replaceAll("%3A", ":").replaceAll("%2C", ",");
}

// Steps of one action, such as the letters of a search, are one step back.
function go(changes, { replaces = false } = {}) {
  const address = addressWith(changes);
  if (address !== addressWith({})) history[replaces ? "replaceState" : "pushState"](null, "", address);
  draw();
}

function spanParameters(chosen) {
  const text = (moment) => chosen && new Date(moment).toISOString().replace(".000", "");
  return { from: text(chosen?.start), to: text(chosen?.end) };
}

const chooseSpan = (chosen, options) => go(spanParameters(chosen), options);

function focusOn(shape) {
  const button = byId(`shape-${shape.fingerprint}`);
  button?.focus({ preventScroll: true });
  button?.scrollIntoView({ block: "start" });
}

// A real link, which can be copied or opened in a new tab. `changes` gives those to the view of that moment.
function link(changes, arrive, children) {
  const update = (event) => (event.currentTarget.href = addressWith(changes()));
  const click = (event) => {
    if (event.ctrlKey || event.metaKey || event.shiftKey) return;
    event.preventDefault();
    go(changes());
    arrive();
  };
  return html("a", { href: addressWith(changes()), click, focus: update, pointerenter: update }, children);
}

// Plain text if the shape is not listed.
function shapeLink(shape, ...children) {
  if (!shape) return html("span", {}, children);
  return link(() => ({ search: null, open: shape.fingerprint }), () => focusOn(shape), children);
}

function spanLink(start, end, text) {
  if (!periods.length) return text;
  return link(() => spanParameters(spanAround(start, Math.max(end, start + 1))), () => byId("chart").focus(), text);
}

// Fills a list with its first few items. Its button adds more, and moves the focus to the first of those.
function drawSome(list, button, items, make, { few, step = Infinity }) {
  const show = (first, count) => {
    const made = items.slice(first, count).map(make);
    fill(list, {}, made);
    const left = items.length - count;
    button.hidden = left <= 0;
    button.textContent = `Show ${whole(Math.min(left, step))} more${left > step ? ` of ${whole(left)}` : ""}`;
    button.onclick = () => {
      const [added] = show(count, count + step);
      (added.querySelector("a, button") ?? fill(added, { tabindex: -1 }, [])).focus();
    };
    return made;
  };
  list.replaceChildren();
  show(0, few);
}
