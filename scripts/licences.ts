import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Metafile } from 'esbuild';
import { PACKAGE_ROOT } from '../orchestrator/package-info.js';

/** The licences of a bundle's libraries ask that each copy carry them. Shared terms stand once. */
export function noticesOf({ outputs }: Metafile): string {
  const folders = Object.values(outputs)
    .flatMap(({ inputs }) => Object.entries(inputs))
    .filter(([, { bytesInOutput }]) => bytesInOutput > 0)
    .flatMap(([path]) => /^.*node_modules\/[^/]+/.exec(path) ?? []);
  const holdersByTerms = new Map<string, string[]>();
  for (const folder of new Set(folders)) {
    const text = licenceIn(join(PACKAGE_ROOT, folder));
    const start = text.indexOf('Permission');
    const holder = `${folder.split('/').at(-1)}: ${text.slice(0, start).replace(/\s+/g, ' ')}`;
    const terms = text.slice(start);
    holdersByTerms.set(terms, [...(holdersByTerms.get(terms) ?? []), holder]);
  }
  return [...holdersByTerms].map(([terms, holders]) => [...holders, terms].join('\n')).join('\n');
}

function licenceIn(folder: string): string {
  const name = readdirSync(folder).find((file) => /^licen[cs]e/i.test(file));
  if (!name) throw new Error(`${folder} has no licence to carry`);
  return readFileSync(join(folder, name), 'utf8');
}
