// Reads a position as people type or paste it, and measures distances from it.

import { fixed } from "../common/format.js";

const NUMBER = /[+-]?(?:\d+\.?\d*|\.\d+)/g;
const RADIANS = Math.PI / 180;
// The IAU's names, with or without a catalogue's before them: J122906.7+020309, PMN J1229+0203, PCCS2 030 G289.95+64.36.
const J2000_NAME = /(?:J ?|^(?=\d{6}))(\d\d)(\d\d)(\d\d)?(\.\d+)?([+-]\d\d)(?:(\d)|(\d\d)(\d\d)?(\.\d+)?)?$/i;
const GALACTIC_NAME = /G ?(\d{1,3}(?:\.\d+)?)([+-]\d\d?(?:\.\d+)?)$/;
/** Such as 0003-066, which is in B1950, and no pair of degrees. */
const OLDER_NAME = /^\d{4}[+-]\d+$/;

/**
 * Gives {frame, lon, lat, statesFrame} in degrees, or null for text that is no position. Two numbers are degrees in the
 * given frame, "galactic" or "equatorial". Four or six are a right ascension in hours and a declination, in sexagesimal.
 */
export function parsePosition(text, frame) {
  const plain = text.normalize("NFKC").replace(/[−–]/g, "-").replace(/([+-])\s+/g, "$1").trim();
  if (J2000_NAME.test(plain)) return fromJ2000Name(plain.match(J2000_NAME));
  if (GALACTIC_NAME.test(plain)) return checked("galactic", ...plain.match(GALACTIC_NAME).slice(1).map(Number), true);
  if (OLDER_NAME.test(plain)) return null;
  const words = plain.match(NUMBER) ?? [];
  if (!/^[\s,;:hmsd°'"′’”]*$/i.test(plain.replace(NUMBER, " ").replace(/deg/gi, ""))) return null;
  const inHours = /h/i.test(plain);
  if (words.length === 2 && !inHours) return /:|[ms'′]/i.test(plain) ? null : checked(frame, ...words.map(Number));
  // With more than two numbers, a comma between digits may be a decimal one.
  if (![2, 4, 6].includes(words.length) || (words.length > 2 && /\d,\d.*\d,\d/.test(plain))) return null;
  const [lon, lat] = [words.slice(0, words.length / 2), words.slice(words.length / 2)].map(sexagesimal);
  return /^[\d\s]+[d°]/i.test(plain) ? checked(frame, lon, lat) : checked("equatorial", 15 * lon, lat, true);
}

/** A third digit of the declination, alone, is in tenths of a degree. */
function fromJ2000Name([, hours, minutes, seconds, timeFraction = "", degrees, tenths, arcmin, arcsec, arcFraction = ""]) {
  const angle = (parts, fraction) => sexagesimal(`${parts.filter(Boolean).join(" ")}${fraction}`.split(" "));
  const dec = angle([degrees, arcmin, arcsec], tenths ? `.${tenths}` : arcFraction);
  return checked("equatorial", 15 * angle([hours, minutes, seconds], timeFraction), dec, true);
}

export function distanceColumn(position) {
  const value = (source) => distanceArcmin(position, source);
  return { key: "distance", title: "Distance", unit: "arcmin", value, text: (source) => fixed(value(source), 1) };
}

/** In arcmin, by the haversine, which holds at small distances. */
export function distanceArcmin({ frame, lon, lat }, source) {
  const [otherLon, otherLat] = frame === "galactic" ? [source.glon, source.glat] : [source.ra, source.dec];
  const haversine = (degrees) => Math.sin((degrees * RADIANS) / 2) ** 2;
  const sum = haversine(lat - otherLat) + Math.cos(lat * RADIANS) * Math.cos(otherLat * RADIANS) * haversine(lon - otherLon);
  return (120 * Math.asin(Math.min(1, Math.sqrt(sum)))) / RADIANS;
}

/** The sign is read from the text, since −0 degrees has one too. */
function sexagesimal([first, ...rest]) {
  const wholeBeforeLast = [first, ...rest].slice(0, -1).every((part) => !part.includes("."));
  if (!wholeBeforeLast || rest.some((part) => /^[+-]/.test(part) || Number(part) >= 60)) return NaN;
  const size = rest.reduce((sum, part, place) => sum + Number(part) / 60 ** (place + 1), Math.abs(Number(first)));
  return first.startsWith("-") ? -size : size;
}

function checked(frame, lon, lat, statesFrame = false) {
  return Math.abs(lon) <= 360 && Math.abs(lat) <= 90 ? { frame, lon: (lon + 360) % 360, lat, statesFrame } : null;
}
