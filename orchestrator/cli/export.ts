import { type ExportFormat, exportLab } from '../export/export.js';
import { loadLab, type Overrides } from '../lab/load.js';

export interface ExportFlags extends Overrides {
  readonly to: ExportFormat;
}

export function exportCommand(path: string, { to, ...overrides }: ExportFlags): void {
  const { text, notes } = exportLab(loadLab(path, overrides), to);
  for (const note of notes) console.error(note);
  process.stdout.write(text);
}
