// Draws the view that the address gives, whenever it changes.

// Parts whose own inputs are the same stay as they are, and with them the focus and what is being typed.
let drawn = {};

function draw() {
  readAddress();
  const focused = document.activeElement?.id;
  const now = { ...view, span, width: document.body.clientWidth };
  const hasChanged = (...inputs) => inputs.some((input) => now[input] !== drawn[input]);
  // Measured before anything changes, since each measurement after a change costs a layout.
  const room = byId("shapes").clientWidth;
  hideTooltip();
  document.body.classList.toggle("in-span", span !== null);
  if (hasChanged("span", "width", "chart")) drawLoad(room);
  if (hasChanged("span", "width", "chart", "sort", "search") || openShapes().some((shape) => !rows.has(shape))) drawTable();
  drawDetails(room - 16);
  if (hasChanged("span")) {
    drawTotals();
    drawFindings();
  }
  drawn = now;
  if (focused && document.activeElement?.id !== focused) byId(focused)?.focus({ preventScroll: true });
}

function listen() {
  addEventListener("popstate", draw);
  addEventListener("scroll", hideTooltip);
  addEventListener("resize", () => document.body.clientWidth !== drawn.width && draw());
  byId("span").addEventListener("submit", chooseTypedSpan);
  byId("whole").addEventListener("click", () => {
    chooseSpan(null);
    byId("chart").focus();
  });
  byId("search").addEventListener("input", ({ target }) => go({ search: target.value }, { replaces: Boolean(view.search && target.value) }));
}

unpackPeriods().then(() => {
  allPeriods = figuresIn(0, periods.length);
  readAddress();
  drawHeading();
  drawBaseline();
  drawTransactions();
  draw();
  listen();
  if (openShapes().length) focusOn(openShapes().at(-1));
}).catch((error) => {
  fill(byId("notes"), {}, [html("li", { class: "bad" }, `This page is damaged, or the browser is from before 2023: ${error}`)]).hidden = false;
  throw error;
}).finally(() => document.body.removeAttribute("aria-busy"));
