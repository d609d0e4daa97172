// The curl line that sends what the form holds.

import { url } from "../common/api.js";
import { hasToken } from "../common/token.js";

/** The entries are [field name, text or File]. */
export function curlLine(entries) {
  const token = hasToken() ? ['-H "Authorization: Bearer $SPSR_TOKEN"'] : [];
  const map = entries.some(([name]) => /^map(\.|$)/.test(name)) ? [] : ["-F map=@MAP.fits"];
  return ["curl", ...token, ...map, ...entries.map(argument), forShell(url("jobs"))].join(" ");
}

/** What the user must change in that line. A browser knows no file's folder. */
export function curlAdvice(entries) {
  const files = entries.map(([, value]) => value).filter((value) => value instanceof File);
  const twin = files.find((file) => files.some((other) => other !== file && other.name === file.name));
  return [
    hasToken() && "Set SPSR_TOKEN to your token first.",
    twin && `Several files are named ${twin.name}: write each one's folder before its name.`,
  ].filter(Boolean).join(" ");
}

function argument([name, value]) {
  if (value instanceof File) {
    const plain = /^[^-;,"\\\s][^;,"\\]*$/.test(value.name);
    const path = plain ? value.name : `"${value.name.replace(/["\\]/g, "\\$&")}"`;
    return `-F ${forShell(`${name}=@${path}`)}`;
  }
  // After -F, curl reads @, <, ( and " at the start of a value, and ; anywhere, as its own syntax.
  return `${/^[@<("]|;/.test(value) ? "--form-string" : "-F"} ${forShell(`${name}=${value}`)}`;
}

function forShell(word) {
  return /^[\w@%+=:,./-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;
}
