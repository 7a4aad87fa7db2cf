import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, it } from 'vitest';
import { parse } from 'yaml';
import { runAction } from '../support/action.js';
import { ROOT, readResult } from '../support/testbed.js';

const PAIR = 'nodes: { a: host, b: host }\nlinks: [[a, b]]\nduration: 10ms\n';
const NAME = '::error::</script><img onerror=x>|`a`[b](c),100%';
const FAILING = `${PAIR}name: '${NAME}'
expect:
  - packets: { type: igmp.query, max: 0 }

  - name: '${NAME}'
    packets: { type: igmp.query, min: 1 }
`;
const RESTRICTION = 'kernel.apparmor_restrict_unprivileged_userns';

describe.concurrent('the GitHub Action', () => {
  it('annotates a failed check and a mistake at their lines, and keeps names as text', async ({
    expect,
  }) => {
    const { exitCode, commands, summary, folder, sudo } = await runAction(
      { labs: 'labs\n\n  $(id).yaml\n', engine: 'sim', seed: '5' },
      {
        'labs/a,b.yaml': FAILING,
        'labs/broken.yaml': `${PAIR}timeline: [{ at: 0s, crash: "<b>" }]`,
        '$(id).yaml': `${PAIR}name: good`,
      },
    );
    const title = 'Failed%3A %3A%3Aerror%3A%3A</script><img onerror=x>|`a`[b](c)%2C100%25';
    expect(commands).toEqual([
      `::error file=labs/a%2Cb.yaml,line=8,title=${title}::expected: at least 1 igmp.query%0Aseen:     0 seen`,
      expect.stringMatching(/^::error file=labs\/broken.yaml,line=4,col=29,.*::unknown node "<b>"/),
      expect.stringMatching(/^::warning file=\$\(id\).yaml,line=1::this lab expects nothing/),
    ]);
    expect(summary).toContain('### 1 of 3 labs passed');
    expect(summary.replace(/<\/?(code|pre)>/g, '')).not.toMatch(/[<>]/);
    const cells = summary.match(/^\| \*\*fail.*/m)[0].split('|');
    expect(cells[2]).not.toMatch(/[`[\]]/);
    const shown = cells[2].replace(/&#(\d+);/g, (_, code) => String.fromCharCode(code));
    expect(shown).toBe(` <code>${NAME}</code> `);
    expect(readdirSync(folder)).toHaveLength(2);
    expect(readResult(join(folder, 'good'))).toMatchObject({ verdict: 'pass', seed: 5 });
    expect({ exitCode, sudo }).toEqual({ exitCode: 1, sudo: [] });
  });

  it("warns when it cannot lift Ubuntu's restriction, and goes on", async ({ expect }) => {
    const env = { RESTRICTION: '1', SUDO_REFUSAL: 'a password is required' };
    const { exitCode, commands } = await runAction({ labs: 'absent.yaml' }, {}, { env });
    expect(commands).toEqual([
      `::warning::Cannot set ${RESTRICTION} to 0: a password is required`,
      expect.stringMatching(/^::error file=absent.yaml,/),
    ]);
    expect(exitCode).toBe(2);
  });

  it('refuses an input that it does not know', async ({ expect }) => {
    const { exitCode, commands } = await runAction({ labs: 'labs', engine: 'x\n::y::' }, {});
    expect(commands).toEqual([expect.stringMatching(/^::error .*"engine": expected/)]);
    expect(exitCode).toBe(2);
  });

  it('puts no expression in a script, and uploads after a failure', ({ expect }) => {
    const { steps } = parse(readFileSync(join(ROOT, 'action.yml'), 'utf8')).runs;
    expect(steps.filter(({ run = '' }) => run.includes('${{'))).toEqual([]);
    expect(steps.at(-1).if).toMatch(/^always\(\)/);
  });
});
