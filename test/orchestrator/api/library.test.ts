import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import * as library from '../../../orchestrator/api/index.js';
import * as plugin from '../../../orchestrator/api/plugin.js';
import { FIRST_TREE, ROOT, readResult, scratch } from '../../support/testbed.js';

const { buildLab, InputError, LabError, loadLab } = library;
const PAIR = { nodes: { a: 'host', b: 'host' }, links: [['a', 'b']] };
const read = (...path) => readFileSync(join(ROOT, ...path), 'utf8');

it('exports what has been promised, and no more', () => {
  expect(Object.keys(library).sort().join(' ')).toBe(
    'InputError LabError MachineError buildLab loadLab',
  );
  expect(Object.keys(plugin).sort().join(' ')).toBe(
    'ByteReader ByteWriter Undecodable decoding defineCheck defineProtocol formatAddress ' +
      'internetChecksum parseAddress time wantsSource z',
  );
});

it('runs a lab, and finds in its trace what the timeline sent', async () => {
  const run = await loadLab(FIRST_TREE, { seed: 7 }).run({ engine: 'sim', out: scratch() });
  expect(run.result).toMatchObject({ verdict: 'pass', seed: 7 });
  expect(readResult(run.folder)).toEqual(run.result);

  // 100 packets a second from 1s on, with none through a router before src's link.
  const packets = await run.packets({ flow: 'video', from: 'src', fromMs: 2000, untilMs: 2020 });
  expect(packets).toMatchObject([
    { link: 'src-r1', atMs: 2000, sequence: 100, isTunnelled: false },
    { link: 'src-r1', atMs: 2010, sequence: 101, isTunnelled: false },
  ]);
  const [register] = await run.messages({ type: 'pim.register', link: 'r1-rp' });
  const [inside] = await run.packets({ link: 'r1-rp' });
  expect(inside).toMatchObject({ frame: register.frame, from: 'r1', isTunnelled: true });

  for (const query of [{ link: 'r1-rpp' }, { from: 'x' }, { type: 'pim.helo' }, { lnk: 'r1-rp' }]) {
    await expect(run.messages(query)).rejects.toThrow(InputError);
  }
  await expect(run.packets({ flow: 'vidoe' })).rejects.toThrow('did you mean "video"');
  await expect(buildLab(PAIR).run({ engine: 'sim', out: run.folder })).rejects.toThrow('already');
});

it('throws for a mistake, and resolves for a failed or stopped run', async () => {
  expect(() => buildLab({ ...PAIR, links: [['a', 'c']] })).toThrow(LabError);
  expect(() => loadLab('absent.yaml')).toThrow(InputError);
  await expect(buildLab(PAIR).run({ engine: 'simm' })).rejects.toThrow('did you mean "sim"');
  const lab = buildLab({ ...PAIR, expect: [{ packets: { type: 'igmp.query', min: 99 } }] });
  const verdictOf = async (signal) =>
    (await lab.run({ engine: 'sim', out: scratch(), signal })).result.verdict;
  expect(await verdictOf()).toBe('fail');
  expect(await verdictOf(AbortSignal.abort())).toBe('interrupted');
});

it.for([
  ['plugins.md', 'plugin'],
  ['library.md', 'library'],
])('the code in %s is the files of examples/%s, whole', ([page, folder]) => {
  const blocks = [...read('docs', page).matchAll(/^```(?:js|ts|yaml)\n(.*?)^```$/gms)];
  const names = readdirSync(join(ROOT, 'examples', folder));
  const files = names
    .filter((name) => name !== 'runs')
    .map((name) => read('examples', folder, name));
  expect(blocks.map(([, code]) => code).sort()).toEqual(files.sort());
});
