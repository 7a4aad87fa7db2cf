/** The form of a plugin. It is the part of our own protocols' form that every release will keep. */
import type { z } from 'zod';
import type { Memberships } from '../../agents/core/memberships.js';
import type { MulticastForwarding, NodePorts } from '../../agents/core/ports.js';
import type { Agent as OwnAgent, Protocol as OwnProtocol } from '../../agents/core/protocol.js';
import type { Random } from '../../agents/core/random.js';
import type { TracedFrame, TraceObserver } from './trace-records.js';

/** What a plugin's module exports as its default. */
export interface Plugin {
  readonly protocols?: readonly Protocol[];
  readonly checks?: readonly Check[];
}

export interface Protocol<Settings = unknown>
  extends Pick<
    OwnProtocol<Settings>,
    | 'key'
    | 'runsOn'
    | 'routes'
    | 'settings'
    | 'ipProtocol'
    | 'messageFields'
    | 'describe'
    | 'settleMs'
    | 'rendezvous'
  > {
  /** Every default, spelt as a lab would write it. */
  readonly defaults?: OwnProtocol['defaults'];
  /** Registers listeners and sends nothing: no agent starts before all of them listen. */
  createAgent(ports: Ports, settings: Settings): Agent;
}

export type Agent = Pick<OwnAgent, 'start' | 'tables' | 'waitingFor' | 'neighbours'>;

/** All that an agent knows of its node. */
export interface Ports
  extends Pick<
    NodePorts,
    'kind' | 'address' | 'interfaces' | 'clock' | 'packets' | 'routes' | 'events'
  > {
  readonly forwarding: Omit<MulticastForwarding, 'query' | 'onQuery'>;
  readonly memberships: Pick<Memberships, 'get' | 'ofGroup' | 'all' | 'onChange'>;
  readonly random: Pick<Random, 'uint32' | 'between'>;
}

export interface Check<Settings = unknown> {
  /** Its key in an entry of `expect`. */
  readonly key: string;
  /** A `z.object`, whose result is plain data. The testbed reads `name` and `during` itself. */
  settings(names: CheckNames): z.ZodType<Settings>;
  /** Called for each entry of `expect` that names the check, in each run. */
  createJudge(settings: Settings): Judge;
}

/** Schemas that accept a name only if the lab has such a thing. */
export interface CheckNames {
  readonly flow: z.ZodType<string, string>;
  readonly link: z.ZodType<string, string>;
  readonly node: z.ZodType<string, string>;
}

/** Hears of each frame within the check's `during`, and then gives its finding. */
export interface Judge extends TraceObserver {
  conclude(): Finding;
}

export interface Finding {
  readonly passed: boolean;
  readonly expected: string;
  readonly observed: string;
  /** How many packets or messages it rests on. By default, all that the judge heard of. */
  readonly judged?: number;
  /** The check is that something does not happen, so it may pass with nothing judged. */
  readonly asksForSilence?: boolean;
  /** Where to look when it did not pass. The first five are kept. */
  readonly frames?: readonly TracedFrame[];
}
