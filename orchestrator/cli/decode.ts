import { formatAddress } from '../../agents/core/address.js';
import type { Json } from '../../agents/core/ports.js';
import { counted, listed } from '../checks/outcome.js';
import { codeOf, InputError, MachineError } from '../errors.js';
import { sum } from '../lists.js';
import { findPlugin } from '../plugins/load-plugin.js';
import { BUILT_IN, type Registry, withPlugin } from '../plugins/registry.js';
import { printable } from '../report/text.js';
import { type CapturedFrame, readCapture } from '../trace/capture-reader.js';
import { type DissectedMessage, Dissector } from '../trace/dissector.js';
import { exitOnInterrupt } from './interrupt.js';

export interface DecodeFlags {
  readonly json: boolean;
  /** Paths from the working folder, or package names. */
  readonly plugin?: readonly string[];
}

/** Prints a line for each control message of a capture, and then names what else it holds. */
export async function decodeCommand(path: string, options: DecodeFlags): Promise<void> {
  exitOnInterrupt();
  const { decoders } = (options.plugin ?? []).reduce(withNamedPlugin, BUILT_IN);
  const dissector = new Dissector(decoders);
  const others = new Map<string, number>();
  let frameCount = 0;
  let firstMs: number | undefined;
  for await (const frame of readCapture(path)) {
    frameCount = frame.number;
    firstMs ??= frame.timeMs;
    const found = dissector.dissect(frame);
    if (found.kind === 'other') {
      others.set(found.name, (others.get(found.name) ?? 0) + 1);
      continue;
    }
    const line = options.json ? jsonLine(frame, found) : textLine(frame, found, firstMs);
    if (!(await print(process.stdout, line))) return;
  }
  if (!options.json) await print(process.stdout, closingLine(frameCount, others));
  else if (others.size > 0) await print(process.stderr, closingLine(frameCount, others));
}

function withNamedPlugin(registry: Registry, specifier: string): Registry {
  try {
    return withPlugin(registry, findPlugin(specifier, process.cwd()));
  } catch (cause) {
    if (!(cause instanceof InputError)) throw cause;
    throw new InputError(`--plugin ${specifier}: ${cause.message}`, { cause });
  }
}

function jsonLine(frame: CapturedFrame, message: DissectedMessage): string {
  const addresses = addressesOf(message);
  const envelope = {
    frame: frame.number,
    type: message.type,
    time: Math.round(frame.timeMs * 1000) / 1e6,
    link: frame.interfaceName,
    ipSource: addresses[0],
    ipDestination: addresses[1],
  };
  // The envelope's keys come first, and no field of a message can replace them.
  return JSON.stringify({ ...envelope, ...message.fields, ...envelope });
}

function textLine(frame: CapturedFrame, message: DissectedMessage, firstMs: number): string {
  const columns = [
    String(frame.number).padStart(5),
    ((frame.timeMs - firstMs) / 1000).toFixed(6).padStart(11),
    frame.interfaceName,
    addressesOf(message).join(' > '),
    message.type,
    pairs(Object.entries(message.fields)),
  ];
  return printable(columns.filter(Boolean).join('  '));
}

function addressesOf({ source, destination }: DissectedMessage): string[] {
  return [source, destination].filter((each) => each !== undefined).map(formatAddress);
}

function pairs(entries: readonly (readonly [string, Json | undefined])[]): string {
  return entries
    .flatMap(([key, value]) => (value === undefined ? [] : [`${key}=${valueText(value)}`]))
    .join(' ');
}

function valueText(value: Json): string {
  if (typeof value === 'string') return /^[^\s"]+$/.test(value) ? value : JSON.stringify(value);
  if (value === null || typeof value !== 'object') return String(value);
  if (Array.isArray(value)) return `[${value.map(valueText).join(', ')}]`;
  return `{${pairs(Object.entries(value))}}`;
}

function closingLine(frameCount: number, others: ReadonlyMap<string, number>): string {
  const otherCount = sum([...others.values()]);
  const messages = counted(frameCount - otherCount, 'control message');
  const totals = `${messages} in ${counted(frameCount, 'frame')}`;
  if (others.size === 0) return totals;
  const names = [...others].sort(([, a], [, b]) => b - a).map(([name, n]) => `${name} (${n})`);
  return `${totals}; not decoded: ${listed(names)}`;
}

/** Waits until the line is taken. False once the reader has gone, as `head` does. */
function print(stream: NodeJS.WriteStream, line: string): Promise<boolean> {
  return new Promise((resolve, reject) => {
    stream.write(`${line}\n`, (error) => {
      if (!error) return resolve(true);
      // The stream goes on to emit the same error, which would end the process if unheard.
      stream.once('error', () => {});
      if (codeOf(error) === 'EPIPE') resolve(false);
      else reject(new MachineError(`cannot write the output: ${error.message}`, { cause: error }));
    });
  });
}
