// The views that a run has.

/** "I", and "Q" and "U" if they were cleaned too. */
export const stokesOf = (pictures) => ["I", ...Object.keys(pictures.polarisation ?? {})];

/** The unit of one Stokes parameter's pictures. The table has Q and U in the IAU's convention, whatever the map's. */
export const unitOf = (stokes, unit) => (stokes === "I" ? unit : `${unit} (${stokes} in the map's axes and convention)`);

/** Each is {title, file, scale, caption}. Results from before a view existed lack it. */
export function viewsOf(run, pictures, stokes) {
  const { skyScale, sourceScale } = pictures.polarisation?.[stokes] ?? pictures;
  const unit = unitOf(stokes, pictures.unit);
  const plane = (title, scale, caption) => (stokes === "I"
    ? { title, file: `${title.toLowerCase()}.png`, scale, caption }
    : { title: `${title} ${stokes}`, file: `${title}-${stokes}.png`.toLowerCase(), scale, caption });
  const mask = (title, file, caption) => ({ title, file, scale: pictures.maskScale, caption });
  const shared = `${unit}, the same scale for input and cleaned`;
  return [
    plane("Input", skyScale, shared),
    plane("Cleaned", skyScale, shared),
    plane("Sources", sourceScale, unit),
    mask("Mask", "mask.png", "The mask that was used: 0 where extended sources are expected"),
    mask("Source mask", "source-mask.png", "0 as far as each source stands above the noise"),
  ].filter(({ file }) => run.has(file));
}
