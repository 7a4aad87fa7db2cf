/** The four ways across a cloud, on the paper's two networks. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { z } from 'zod';
import { PROTOCOLS } from '../../agents/registry.js';
import { RUN_FILES } from '../../orchestrator/run/run-folder.js';
import { readCapture } from '../../orchestrator/trace/capture-reader.js';
import { Dissector } from '../../orchestrator/trace/dissector.js';
import { type ExampleRun, runExample } from './run-example.js';

/** Each ends with its flow, after a minute, and with its reservations in place. */
const CASES = [
  {
    figure: 'Unicast, Figures 1 and 2',
    lab: 'atm/classical',
    models: ['classical', 'sender-shortcut'],
    set: [
      'duration=60s',
      'timeline.0.send.for=60s',
      'timeline.2={ at: 60s, set-link: { link: src-A, cost: 1 } }',
    ],
  },
  {
    figure: 'Multicast, Figures 3 and 4',
    lab: 'atm/classical-multicast',
    models: ['classical', 'root-shortcut', 'leaf-shortcut'],
    set: ['duration=60s', 'timeline.2.send.for=59700ms'],
  },
];

const rows = z.array(z.looseObject({ cellsPerSecond: z.number().default(0) })).default([]);
const state = z.record(
  z.string(),
  z.object({
    rsvp: z.object({ paths: rows }).optional(),
    atm: z.object({ capacity: rows }).optional(),
  }),
);
const event = z.object({ time: z.number(), type: z.string() });

export async function compareAtmModels(): Promise<string[][]> {
  const table = [
    [
      'Flow',
      'Model',
      'Routers crossed',
      'Delay',
      'Set-up',
      'Q.2931 at A',
      'Resv at A',
      'Routers with state',
      'Cells a second booked',
    ],
  ];
  for (const { figure, lab, models, set } of CASES) {
    for (const model of models) {
      const overrides = { set: [...set, 'expect=[]', `protocols.atm.model=${model}`] };
      table.push([figure, `\`${model}\``, ...(await runExample(lab, overrides, measure))]);
    }
  }
  return table;
}

async function measure(run: ExampleRun): Promise<string[]> {
  const { plan, result, folder } = run;
  const read = (name: string): string => readFileSync(join(folder, name), 'utf8');
  const routers = plan.nodes.filter(({ kind }) => kind === 'router').map(({ name }) => name);
  const { tree = [], receivers = {} } = result.flows.video ?? {};
  const events = read(RUN_FILES.events)
    .trim()
    .split('\n')
    .map((line) => event.parse(JSON.parse(line)));
  const secondsAt = (type: string): number =>
    events.find((each) => each.type === type)?.time ?? NaN;
  const tables = state.parse(JSON.parse(read(RUN_FILES.state)));
  const booked = Object.values(tables).flatMap(({ atm }) => atm?.capacity ?? []);
  const types = await messagesAtIngress(run);
  return [
    routers.filter((name) => tree.some(({ from }) => from === name)).length,
    `${Object.values(receivers)[0]?.delay?.p50Ms.toFixed(1)} ms`,
    `${((secondsAt('confirmed') - secondsAt('reserve')) * 1000).toFixed(0)} ms`,
    types.filter((type) => type.startsWith('atm.')).length,
    types.filter((type) => type === 'rsvp.resv').length,
    routers.filter((name) => tables[name]?.rsvp?.paths.length).length,
    booked.reduce((total, { cellsPerSecond }) => total + cellsPerSecond, 0).toLocaleString('en'),
  ].map(String);
}

/** The types of those on A's ATM link, either way, from time zero. */
async function messagesAtIngress({ folder, result }: ExampleRun): Promise<string[]> {
  const dissector = new Dissector(PROTOCOLS);
  const types: string[] = [];
  for await (const frame of readCapture(join(folder, RUN_FILES.trace))) {
    if (frame.interfaceName !== 'A-s1' || frame.timeMs < result.timeZero * 1000) continue;
    const found = dissector.dissect(frame);
    if (found.kind === 'message') types.push(found.type);
  }
  return types;
}
