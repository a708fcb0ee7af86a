import { now } from "./api.js";

const two = (n) => String(n).padStart(2, "0");

export const number = (n) => n.toLocaleString("en");

export const counted = (n, noun) => `${number(n)} ${noun}${n === 1 ? "" : "s"}`;

export const spaced = (name) => name.replaceAll("-", " ");

// clock writes a time in the browser's zone, with its date unless that is today.
export function clock(time) {
  const t = new Date(time);
  const day = t.toDateString() === new Date(now()).toDateString() ? "" : `${t.getFullYear()}-${two(t.getMonth() + 1)}-${two(t.getDate())} `;
  return `${day}${two(t.getHours())}:${two(t.getMinutes())}:${two(t.getSeconds())}`;
}

// stopwatch writes milliseconds as 4:07 or 1:04:07.
export function stopwatch(milliseconds) {
  const s = Math.max(0, Math.floor(milliseconds / 1000));
  const minutes = Math.floor(s / 60);
  return minutes < 60 ? `${minutes}:${two(s % 60)}` : `${Math.floor(minutes / 60)}:${two(minutes % 60)}:${two(s % 60)}`;
}

// age writes the time since, in its largest fitting unit.
export function age(time) {
  const s = Math.max(0, (now() - Date.parse(time)) / 1000);
  const [size, unit] = s < 120 ? [1, "s"] : s < 7200 ? [60, "min"] : s < 172800 ? [3600, "h"] : [86400, "days"];
  return `${Math.floor(s / size)} ${unit}`;
}
