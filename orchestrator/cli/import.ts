import { type ImportOptions, importLab } from '../import/import.js';
import { refuseIfInvalid } from './generate.js';

export function importCommand(source: string | undefined, options: ImportOptions): void {
  const { text, notes } = importLab(source, options);
  refuseIfInvalid(text, 'imported');
  for (const note of notes) console.error(note);
  process.stdout.write(text);
}
