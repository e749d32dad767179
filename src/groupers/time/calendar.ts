// A "wall" time is what a clock on the wall shows, counted in milliseconds as if it were UTC.

export const MINUTE = 60_000;
export const HOUR = 3_600_000;
export const DAY = 86_400_000;

/** The wall time at which a month begins. Months count from January of year 0. */
export function startOfMonth(month: number): number {
  // Years that begin in March have their leap day last.
  const year = Math.floor((month - 2) / 12);
  const leapDays = Math.floor(year / 4) - Math.floor(year / 100) + Math.floor(year / 400);
  return (365 * year + leapDays + Math.floor((153 * (month - 2 - 12 * year) + 2) / 5) - 719_468) * DAY;
}

/** The month of a wall time, counted from January of year 0. */
export function monthOf(wall: number): number {
  const date = new Date(Math.floor(wall));
  return date.getUTCFullYear() * 12 + date.getUTCMonth();
}

/** The remainder that is never negative. */
export function modulo(value: number, divisor: number): number {
  return value - Math.floor(value / divisor) * divisor;
}

/** Milliseconds east of UTC for text such as "+05:30", "-0800" or "-03:06:28"; 0 if it has no offset. */
export function parseOffset(text: string): number {
  const match = /([-+−])(\d\d):?(\d\d)?:?(\d\d)?$/.exec(text);
  if (!match) return 0;
  const [, sign, hours, minutes = 0, seconds = 0] = match;
  return (sign === "+" ? 1 : -1) * (Number(hours) * HOUR + Number(minutes) * MINUTE + Number(seconds) * 1000);
}
