import { join } from 'node:path';
import { Judge } from '../checks/judge.js';
import { InputError } from '../errors.js';
import type { Plan, TraceSettings } from '../lab/plan.js';
import { unknownWord } from '../lab/words.js';
import { registryOf } from '../plugins/registry.js';
import type { RunResult } from '../report/result.js';
import { RUN_FILES } from '../run/run-folder.js';
import { uncut } from '../trace/capture-format.js';
import { readCapture } from '../trace/capture-reader.js';
import type { FrameQuery, MessageQuery, PacketQuery } from './lab-types.js';
import type { TracedFrame, TracedMessage, TracedPacket, TraceObserver } from './trace-records.js';

/** Each query streams the trace past a judge, and so sees just what the checks saw. */
export class TraceQueries {
  constructor(
    private readonly plan: Plan,
    private readonly folder: string,
    private readonly result: RunResult,
  ) {}

  async messages({ type, ...query }: MessageQuery): Promise<TracedMessage[]> {
    const types = registryOf(this.plan).protocols.flatMap(({ messageTypes }) => messageTypes);
    expectAmong('message type', type, types);
    this.expectInTrace('control messages', ['all', 'control']);
    const found: TracedMessage[] = [];
    await this.replay(query, {
      message(message) {
        if (fits(type, message.type) && isSelected(message, query)) found.push(message);
      },
    });
    return found;
  }

  async packets({ flow, ...query }: PacketQuery): Promise<TracedPacket[]> {
    expectAmong('flow', flow, namesOf(this.plan.flows));
    this.expectInTrace('data packets', ['all']);
    const found: TracedPacket[] = [];
    await this.replay(query, {
      packet(packet) {
        if (fits(flow, packet.flow) && isSelected(packet, query)) found.push(packet);
      },
    });
    return found;
  }

  /** An empty answer would look like silence on the links. */
  private expectInTrace(what: string, choices: readonly TraceSettings['keeps'][]): void {
    const { keeps } = this.plan.trace;
    if (choices.includes(keeps)) return;
    throw new InputError(`this run kept no ${what}: its lab has "trace: ${keeps}"`);
  }

  private async replay(query: FrameQuery, observer: TraceObserver): Promise<void> {
    const { plan, folder, result } = this;
    for (const key of Object.keys(query)) expectAmong('key of a query', key, QUERY_KEYS);
    expectAmong('link', query.link, namesOf(plan.links));
    expectAmong('node', query.from, namesOf(plan.nodes));
    const judge = new Judge({ ...plan, checks: [] });
    judge.timeZero(Math.round(result.timeZero * 1000));
    judge.observe(observer);
    for await (const frame of readCapture(join(folder, RUN_FILES.trace))) {
      judge.frame(frame.interfaceIndex, frame.timeMs, uncut(frame));
    }
  }
}

const QUERY_KEYS: readonly (keyof FrameQuery)[] = ['link', 'from', 'fromMs', 'untilMs'];

function isSelected({ link, from, atMs }: TracedFrame, query: FrameQuery): boolean {
  const { fromMs = -Infinity, untilMs = Infinity } = query;
  return fits(query.link, link) && fits(query.from, from) && atMs >= fromMs && atMs < untilMs;
}

function fits(wanted: string | undefined, name: string | undefined): boolean {
  return wanted === undefined || wanted === name;
}

function expectAmong(noun: string, name: string | undefined, names: readonly string[]): void {
  if (name === undefined || names.includes(name)) return;
  throw new InputError(unknownWord(noun, name, names));
}

function namesOf(items: readonly { readonly name: string }[]): string[] {
  return items.map(({ name }) => name);
}
