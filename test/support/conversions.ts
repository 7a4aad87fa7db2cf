import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { importLab } from '../../orchestrator/import/import.js';
import { parseLab } from '../../orchestrator/lab/load.js';
import { ROOT, scratch } from './testbed.js';

export function fixture(name) {
  return join(ROOT, 'test/fixtures/import', name);
}

export function fixtureText(name) {
  return readFileSync(fixture(name), 'utf8');
}

export function saved(name, contents) {
  const path = join(scratch(), name);
  writeFileSync(path, contents);
  return path;
}

export function importText(name, contents, options = {}) {
  return importLab(saved(name, contents), options);
}

/** All that an export must keep, of a plan or of a lab's text. */
export function graphOf(lab) {
  const { nodes, links } = typeof lab === 'string' ? parseLab(lab, 'lab.yaml') : lab;
  return {
    nodes: nodes.map(({ name, kind, position }) => ({ name, kind, position })),
    links: links
      .filter(({ kind }) => kind === 'ethernet')
      .map(({ name, mtu, ends }) => ({
        name,
        mtu,
        ends: ends.map(({ node, values }) => [
          nodes[node].name,
          { ...values, reservableRatio: undefined },
        ]),
      })),
  };
}

/** Ways to save a text that must not change what it means. */
export const SAVED_FORMS = {
  'a byte-order mark': (text) => `\ufeff${text}`,
  CRLF: (text) => text.replaceAll('\n', '\r\n'),
  'UTF-16LE': (text) => Buffer.from(`\ufeff${text}`, 'utf16le'),
  'UTF-16BE': (text) => Buffer.from(`\ufeff${text}`, 'utf16le').swap16(),
  'an empty first line': (text) => `\n${text}`,
};
