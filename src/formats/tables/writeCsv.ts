import Papa from 'papaparse';
import { utf8 } from '../common/bytes';

/** Text that a spreadsheet would run as a formula gets a leading apostrophe. */
export function writeCsv(fields: string[], data: unknown[][]): Uint8Array {
  // Without the byte-order mark, Excel misreads letters outside ASCII.
  return utf8(`\uFEFF${Papa.unparse({ fields, data }, { escapeFormulae: /^\s*[=+\-@\t\r]/ })}\r\n`);
}
