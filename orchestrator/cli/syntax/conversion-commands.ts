/** The words and flags of the commands that write a lab, or write one for another tool. */
import { type Command, Option } from 'commander';
import type { ImportOptions } from '../../import/import.js';
import type { ExportFlags } from '../export.js';
import type { GenerateFlags } from '../generate.js';
import { parseSeed, withOverrides } from './options.js';

export function addConversionCommands(program: Command): void {
  defineGenerate(program.command('generate'));
  defineImport(program.command('import'));
  defineExport(withOverrides(program.command('export')));
}

function defineGenerate(command: Command): void {
  command
    .description('write a lab with a regular or a random network to standard output')
    .argument('<shape>', 'chain, ring, star, tree, grid, fat-tree or waxman')
    .option('--nodes <n>', 'chain, ring, star: routers (5); waxman: routers in each cluster (30)')
    .option('--depth <n>', 'tree: levels below the root (2)')
    .option('--fanout <n>', 'tree: children of each router (2)')
    .option('--rows <n>', 'grid (3)')
    .option('--columns <n>', 'grid (3)')
    .option('--pods <n>', 'fat-tree: an even number (4)')
    .option('--clusters <n>', 'waxman (1)')
    .option('--degree <n>', "waxman: the mean number of a router's links in its cluster (4)")
    .option('--alpha <n>', 'waxman: up to 1; a smaller one favours short links (0.25)')
    .option('--model <name>', 'waxman: rg1 or rg2, within a cluster (rg2)')
    .option('--cluster-model <name>', 'waxman: rg1 or rg2, between clusters (rg2)')
    .option('--cluster-max-cost <n>', 'waxman: the greatest cost between clusters (1000)')
    .option('--max-cost <n>', 'costs are drawn from 1 to this (1; waxman: 100)')
    .option('--symmetric', 'the same cost both ways')
    .option('--traffic', 'add senders, receivers, a protocol, flows and checks')
    .option('--senders <n>', 'implies --traffic (1)')
    .option('--receivers <n>', 'implies --traffic (2)')
    .option('--protocol <name>', 'the multicast routing protocol (with traffic: pim)')
    .option('--hosts <n>', 'add idle hosts (0)')
    .option('--seed <n>', 'seeds every random choice', parseSeed, 1)
    .action(async (shape: string, flags: GenerateFlags) => {
      const { generateCommand } = await import('../generate.js');
      generateCommand(shape, flags);
    });
}

function defineImport(command: Command): void {
  command
    .description("write a lab from another tool's topology to standard output")
    .argument('[file]', 'GraphML, GML, *.clab.yml, a Mininet script, or such as tree,depth=2')
    .option('--topo <name,args>', "a topology of the script, or of Mininet's own, as for mn")
    .addOption(
      new Option('--switches <as>', 'what switches become')
        .choices(['lan', 'router'])
        .default('lan'),
    )
    .option('--traffic', 'add hosts, PIM-SM, a flow and its checks')
    .action(async (source: string | undefined, options: ImportOptions) => {
      const { importCommand } = await import('../import.js');
      importCommand(source, options);
    });
}

function defineExport(command: Command): void {
  command
    .description("write a lab's network for another tool to standard output")
    .argument('<lab>', 'a lab file')
    .addOption(
      new Option('--to <format>', 'a Python script, a *.clab.yml file, or a Graphviz drawing')
        .choices(['mininet', 'containerlab', 'dot'])
        .makeOptionMandatory(),
    )
    .action(async (path: string, flags: ExportFlags) => {
      const { exportCommand } = await import('../export.js');
      exportCommand(path, flags);
    });
}
