// Reads RFC 4180 text, as the service writes it.

const CELL = /(?:"([^"]*(?:""[^"]*)*)"|([^,\r\n]*))(,|\r?\n|$)/y;

/** One object for each row, keyed by the header's names. */
export function parseCsv(text) {
  const rows = [];
  let cells = [];
  CELL.lastIndex = 0;
  while (CELL.lastIndex < text.length) {
    const [, quoted, plain, end] = CELL.exec(text);
    cells.push(quoted?.replaceAll('""', '"') ?? plain);
    if (end !== ",") {
      rows.push(cells);
      cells = [];
    }
  }
  const [names, ...records] = rows;
  return records.map((record) => {
    const row = {};
    names.forEach((name, column) => (row[name] = record[column]));
    return row;
  });
}
