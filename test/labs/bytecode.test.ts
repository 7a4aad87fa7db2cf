import { execa } from 'execa';
import { describe, it } from 'vitest';
import { FIRST_TREE, ROOT, scratch } from '../support/testbed.js';

const RUN_AND_REPORT = `
  const { loadLab } = await import('./dist/orchestrator/api/index.js');
  const { loadedScript } = await import('./dist/orchestrator/load-script.js');
  const [lab, out] = process.argv.slice(1);
  const { result } = await loadLab(lab).run({ engine: 'sim', out });
  const { cachedDataRejected } = loadedScript('api-index.js');
  console.log(result.verdict, { true: 'refused', false: 'used', undefined: 'absent' }[cachedDataRejected]);`;

const OTHER_RELEASE = "Object.defineProperty(process, 'version', { value: 'v99.0.0' });";

describe.concurrent('the build’s bytecode', () => {
  it.for([
    { fate: 'used', when: 'by the Node that built it', flags: [], before: '' },
    { fate: 'refused', when: 'under other flags of V8', flags: ['--no-lazy'], before: '' },
    { fate: 'absent', when: 'for another release', flags: [], before: OTHER_RELEASE },
  ])('is $fate $when, and a lab passes', async ({ fate, flags, before }, { expect }) => {
    const program = ['--input-type=module', '--eval', before + RUN_AND_REPORT];
    const words = [...flags, ...program, FIRST_TREE, scratch()];
    const { stdout } = await execa(process.execPath, words, { cwd: ROOT });
    expect(stdout).toBe(`pass ${fate}`);
  });
});
