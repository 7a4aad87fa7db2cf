/** The flags that several commands share. */
import { type Command, InvalidArgumentError, Option } from 'commander';
import { ENGINE_NAMES, FORWARDING_NAMES } from '../../engines/engine.js';

export function engineOption(): Option {
  return new Option('--engine <name>', 'network namespaces, or virtual time').choices(ENGINE_NAMES);
}

export function forwardingOption(): Option {
  const description = 'how the kernel forwards multicast (default: mroute if it can)';
  return new Option('--forwarding <name>', description).choices(FORWARDING_NAMES);
}

export function labCommand(program: Command, name: string): Command {
  return withOverrides(program.command(name).argument('<lab...>', 'lab files, or folders of them'));
}

export function withOverrides(command: Command): Command {
  return command
    .option('--seed <n>', "replace the lab's seed", parseSeed)
    .option('--set <key.path=value>', 'replace one value of the lab; may be repeated', collect);
}

export function withTraceOptions(command: Command): Command {
  return command
    .option('--trace <what>', 'what trace.pcapng holds: all, control (no data packets) or none')
    .option('--snap-length <bytes>', 'keep only so much of each data packet in the trace');
}

export function parseSeed(text: string): number {
  if (/^\d{1,15}$/.test(text)) return Number(text);
  throw new InvalidArgumentError('Expected a whole number, such as 7.');
}

export function collect(value: string, earlier: string[] = []): string[] {
  return [...earlier, value];
}

export function parseCount(text: string): number {
  if (/^[1-9]\d{0,5}$/.test(text)) return Number(text);
  throw new InvalidArgumentError('Expected a whole number from 1, such as 4.');
}
