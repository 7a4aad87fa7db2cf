import { join } from 'node:path';
import { it } from 'vitest';
import { AS_ORDINARY_USER, cannotMark, ROOT, run } from '../support/testbed.js';

const example = (name) => join(ROOT, `topologies/multigrip/${name}.yaml`);

/** A tenth of the sources and of the rates, at a constant mean rate, for two seconds. */
const SHORTENED = [
  'duration=3500ms',
  ...[
    ['L1', 'rate=374kbit'],
    ['L2', 'rate=330kbit'],
  ].flatMap(([link, rate]) => [`links.${link}.${rate}`, `links.${link}.queue=70`]),
  ...[10, 10, 7].flatMap((count, index) => [
    `timeline.${4 + index}.at=500ms`,
    ...[`count=${count}`, 'for=2500ms', 'on=35ms', 'off=65ms'].map(
      (value) => `timeline.${4 + index}.send.${value}`,
    ),
  ]),
  'expect=[]',
].flatMap((setting) => ['--set', setting]);

it.concurrent.for([
  [1, ['H2', 'H3', 'H4']],
  [2, ['H3', 'H4']],
  [3, []],
])(
  'in a shortened experiment %i on the kernel, %j lose packets',
  async ([number, losers], { expect, skip }) => {
    const outcome = await run(example(`experiment-${number}`), { flags: SHORTENED });
    skip(cannotMark(outcome), 'only root may rewrite packets here');
    expect(outcome.failures).toEqual([]);
    const voices = Object.entries(outcome.result.flows).filter(([name]) =>
      name.startsWith('voice'),
    );
    const loses = (host) => voices.some(([, { receivers }]) => receivers[host].lost > 0);
    expect(['H1', 'H2', 'H3', 'H4'].filter(loses)).toEqual(losers);
  },
);

it.concurrent('an ordinary user gets a verdict, or is told of sudo and virtual time', async ({
  expect,
}) => {
  const { exitCode, stderr } = await run(example('new-paths'), { prefix: AS_ORDINARY_USER });
  const told = { exitCode: 3, stderr: expect.stringMatching(/sudo.*--engine sim/) };
  expect({ exitCode, stderr }).toEqual(exitCode === 0 ? { exitCode, stderr: '' } : told);
});
