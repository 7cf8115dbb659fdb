// Times on the clock of the log or the server, never the browser's. A moment is milliseconds since 1970.

const DAY = 864e5;
const START = periods[0]?.start;
const END = periods.at(-1)?.end;
const zones = course.offsets.length ? course.offsets : [{ offset: 0 }];
const offsets = [...new Set(zones.map((zone) => zone.offset))];

const usualLength = periods.map(({ start, end }) => end - start).sort((a, b) => a - b)[periods.length >> 1];
// Times are shown to this many milliseconds.
const GRAIN = usualLength < 900 ? 1 : 1000;
const roundDown = (number, step) => Math.floor(number / step) * step;

const offsetAt = (moment) => (zones.findLast((zone) => zone.since <= moment) ?? zones[0]).offset;
const wallClock = (moment) => new Date(moment + offsetAt(moment)).toISOString().replace("T", " ");
const dateOf = (moment) => wallClock(moment).slice(0, 10);
const offsetText = (offset) => (offset < 0 ? "-" : "+") + new Date(Math.abs(offset)).toISOString().slice(11, 16);
const zoneName = (offset) => (offset ? `UTC${offsetText(offset)}` : "UTC");
const clockName = course.offsets.length ? offsets.map(zoneName).join(" and ") : "the log's clock";

// With no more than it takes to tell it from the report's other times.
function timeText(moment, hasDate = END - START > DAY) {
  const own = offsetAt(moment);
  const repeats = offsets.some((other) => other !== own && offsetAt(moment + own - other) === other);
  return wallClock(moment).slice(hasDate ? 0 : 11, GRAIN === 1 ? 23 : 19) + (repeats ? ` ${offsetText(own)}` : "");
}

const spanText = ({ start, end }) => `${timeText(start)} to ${timeText(end)}`;

// The moments that a typed time can mean, in order: it may lack a date, and an hour repeats in autumn.
function momentsOf(text) {
  const [, date, hours = "0", minutes = "00", seconds = "00", zone] = text.trim().match(
    /^(?=.)(\d{4}-\d\d-\d\d)?[ T]*(?:(\d\d?):(\d\d)(?::(\d\d(?:\.\d+)?))?)? *(Z|(?:UTC)?[+-]\d\d(?::?\d\d)?|UTC)?$/i) ?? [null, "none"];
  const time = Date.parse(`1970-01-01T${hours.padStart(2, "0")}:${minutes}:${seconds}Z`);
  const firstDay = Date.parse(date ?? dateOf(START));
  const days = date ? 1 : (Date.parse(dateOf(END)) - firstDay) / DAY + 1;
  const [, sign = "+", east = 0, eastMinutes = 0] = zone?.match(/([+-])(\d\d):?(\d\d)?/) ?? [];
  const possible = zone ? [Number(`${sign}1`) * (east * 36e5 + eastMinutes * 6e4)] : offsets;
  return Array.from({ length: days }, (_, day) => firstDay + day * DAY + time).filter(Number.isFinite).flatMap((wall) => {
    const fitting = possible.filter((offset) => offsetAt(wall - offset) === offset);
    return (fitting.length ? fitting : possible.slice(0, 1)).map((offset) => wall - offset);
  }).sort((a, b) => a - b);
}

const TIME_STEPS = [1, 2, 5, 10, 20, 50, 100, 200, 500,
                    ...[1e3, 6e4].flatMap((unit) => [1, 2, 5, 10, 15, 30].map((count) => count * unit)),
                    ...[1, 2, 3, 6, 12].map((hours) => hours * 36e5), ...[1, 2, 7, 14].map((days) => days * DAY)];

// Round times of the clock, about so many at most. A second line gives the date or the offset where it changes.
function timeTicks(most) {
  const least = (END - START) / most;
  const step = TIME_STEPS.find((size) => size >= least);
  const months = [1, 2, 3, 6].find((count) => count * 30 * DAY >= least) ?? 12 * Math.ceil(least / 365 / DAY);
  const isRound = (wall) =>
    step || (wall.getUTCDate() === 1 && (wall.getUTCFullYear() * 12 + wall.getUTCMonth()) % months === 0);
  const size = step ?? DAY;
  const moments = offsets.flatMap((offset) => {
    const found = [];
    for (let wall = -roundDown(-START - offset, size); wall - offset <= END; wall += size) {
      if (offsetAt(wall - offset) === offset && isRound(new Date(wall))) found.push(wall - offset);
    }
    return found;
  }).sort((a, b) => a - b);
  const [from, to] = size >= DAY ? [0, 10] : [11, size >= 6e4 ? 16 : size >= 1e3 ? 19 : 23];
  const ticks = [];
  for (const at of moments) {
    const before = ticks.at(-1)?.at;
    if (at - before < least * 0.7) continue;
    const isNew = (part) => before === undefined || part(before) !== part(at);
    const below = offsets.length > 1 && isNew(offsetAt) ? zoneName(offsetAt(at)) : size < DAY && isNew(dateOf) && dateOf(at);
    ticks.push({ at, text: wallClock(at).slice(from, to), below });
  }
  return ticks;
}
