/** Files of each kind are damaged, and must give a result or an input error. */
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, expect, it, vi } from 'vitest';
import { PROTOCOLS } from '../../agents/registry.js';
import { parseSettings } from '../../orchestrator/agent/settings.js';
import { compareCommand } from '../../orchestrator/cli/compare.js';
import { reportCommand } from '../../orchestrator/cli/report.js';
import { InputError } from '../../orchestrator/errors.js';
import { importLab } from '../../orchestrator/import/import.js';
import { parseLab } from '../../orchestrator/lab/load.js';
import { loadStudy } from '../../orchestrator/sweep/read-study.js';
import { runsOf } from '../../orchestrator/sweep/runs.js';
import { readCapture } from '../../orchestrator/trace/capture-reader.js';
import { Dissector } from '../../orchestrator/trace/dissector.js';
import { fixtureText, saved } from '../support/conversions.js';
import { fuzzCount, Mutator, Tally } from '../support/fuzz.js';
import { STORED_RUN, STORED_STUDY, storedCopy } from '../support/stored.js';
import { RINGS } from '../support/studies.js';
import { ROOT } from '../support/testbed.js';

const ODD_WORDS = ['', 'null', '0', '-1', '0.5', '1e999', '99999999999', 'true', '[]', '{}', '""'];
const ODD = [...ODD_WORDS, '__proto__', 'constructor', ...'\n\t:,[]{}"<>&*'];

const AGENT_SETTINGS = `kind: router
interfaces: [eth1, eth2]
address: 10.255.0.2
protocols:
  igmp: { version: 2 }
  pim: { rp: 10.255.0.1, dr-priority: 5 }
`;

const topology = (name) => readFileSync(join(ROOT, 'topologies', `${name}.yaml`), 'utf8');
const withoutComments = (text) => text.replace(/^#.*\n/gm, '');
const lab = (path) => parseLab(readFileSync(path, 'utf8'), path);
const imported = (path) => parseLab(importLab(path).text, 'imported.yaml');

afterEach(() => vi.restoreAllMocks());

it.each([
  ['atm.yaml', withoutComments(topology('atm/leaf-shortcut')), lab],
  ['rsvp.yaml', withoutComments(topology('rsvp/guaranteed')), lab],
  ['study.yaml', RINGS, (path) => runsOf(loadStudy(path))],
  ['agent.yaml', AGENT_SETTINGS, (path) => parseSettings(readFileSync(path, 'utf8'), path)],
  ['rough.graphml', fixtureText('rough.graphml'), imported],
  ['office.clab.yml', fixtureText('office.clab.yml'), imported],
])('a damaged %s is read or refused', async (name, text, read) => {
  const path = saved(name, text);
  await fuzz(name, 10, path, (mutator) => mutator.text(text, ODD), read);
});

it('a damaged trace is decoded or refused', async () => {
  const trace = readFileSync(join(STORED_RUN, 'trace.pcapng'));
  const decode = async (path) => {
    const dissector = new Dissector(PROTOCOLS);
    for await (const frame of readCapture(path)) JSON.stringify(dissector.dissect(frame));
  };
  const damage = (mutator) => mutator.bytes(trace);
  await fuzz('trace', 10, saved('trace.pcapng', trace), damage, decode);
});

it.each([
  ['result.json', STORED_RUN, []],
  ['history.json', STORED_RUN, []],
  ['trace.pcapng', STORED_RUN, ['history.json']],
  ['events.jsonl', STORED_RUN, ['history.json']],
  ['state.json', STORED_RUN, ['history.json']],
  ['lab.yaml', STORED_RUN, ['history.json']],
  ['study.json', STORED_STUDY, []],
])('a stored folder with a damaged %s is opened or refused', async (name, stored, without) => {
  vi.spyOn(console, 'log').mockImplementation(() => {});
  vi.spyOn(process.stdout, 'write').mockImplementation(() => true);
  const folder = storedCopy(stored, without);
  const original = readFileSync(join(folder, name));
  const damage = (mutator) =>
    name.endsWith('pcapng') ? mutator.bytes(original) : mutator.text(`${original}`, ODD_WORDS);
  const open = async () => {
    if (name === 'result.json') await compareCommand([folder], {});
    await reportCommand(folder, {});
  };
  await fuzz(`stored ${name}`, 2, join(folder, name), damage, open);
});

async function fuzz(title, usualCount, path, damage, read) {
  await read(path);
  const tally = new Tally();
  for (let round = 0; round < fuzzCount(usualCount); round++) {
    writeFileSync(path, damage(new Mutator(`${title} ${round}`)));
    try {
      await read(path);
      tally.add('read');
    } catch (error) {
      expect(error, `round ${round}: ${error.stack}`).toBeInstanceOf(InputError);
      tally.add('refused');
    }
  }
  vi.restoreAllMocks();
  tally.close(title);
}
