import { type Command, Option } from 'commander';
import type { ImportOptions } from '../import/import.js';
import type { ExportFlags } from './export.js';

export function defineImport(command: Command): void {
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
      const { importCommand } = await import('./import.js');
      importCommand(source, options);
    });
}

export function defineExport(command: Command): void {
  command
    .description("write a lab's network for another tool to standard output")
    .argument('<lab>', 'a lab file')
    .addOption(
      new Option('--to <format>', 'a Python script, a *.clab.yml file, or a Graphviz drawing')
        .choices(['mininet', 'containerlab', 'dot'])
        .makeOptionMandatory(),
    )
    .action(async (path: string, flags: ExportFlags) => {
      const { exportCommand } = await import('./export.js');
      exportCommand(path, flags);
    });
}
