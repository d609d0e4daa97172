// What a preset fills in. Its values are only shown: a field that is sent would replace the preset's own.

import { capital, label } from "../common/format.js";

/** "wmap-ka" is "Ka". */
export const bandNameOf = (preset) => capital(preset.split("-").at(-1));

/** By field name. `presets` is that of GET /fields. */
export const fillsOf = (presets, scope) => presets[scope.values.get("preset")?.toLowerCase()] ?? {};

export function explainFills(fills) {
  const words = Object.entries(fills).map(([name, value]) => `${label(name)}: ${value}`);
  return words.length > 0 ? `Fills in ${words.join("; ")}. What you give yourself wins, and a FWHM makes the beam Gaussian.` : "";
}
