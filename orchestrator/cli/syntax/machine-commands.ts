/** The words and flags of the commands that need no lab. */
import type { Command } from 'commander';
import type { AgentFlags } from '../agent.js';
import type { DecodeFlags } from '../decode.js';
import { collect, forwardingOption } from './options.js';

export function addMachineCommands(program: Command): void {
  program
    .command('agent')
    .description('run the agents on this machine or container, with no lab around them')
    .argument('<settings>', 'a YAML file')
    .addOption(forwardingOption())
    .action(async (path: string, flags: AgentFlags) => {
      const { agentCommand } = await import('../agent.js');
      process.exitCode = await agentCommand(path, flags);
    });

  program
    .command('doctor')
    .description('say what this machine can run, and the remedy for what it cannot')
    .action(async () => {
      const { doctorCommand } = await import('../doctor.js');
      process.exitCode = await doctorCommand();
    });

  program
    .command('decode')
    .description('decode the control messages of a capture')
    .argument('<capture>', 'a pcap or pcapng file, which may be gzipped')
    .option('--json', 'print a line of JSON for each message', false)
    .option('--plugin <module>', "decode a plugin's messages too; may be repeated", collect)
    .action(async (path: string, flags: DecodeFlags) => {
      const { decodeCommand } = await import('../decode.js');
      await decodeCommand(path, flags);
    });
}
