/** The way into this folder: another tool's topology becomes a graph, and the graph the text of a lab. */
import { existsSync } from 'node:fs';
import { InputError } from '../errors.js';
import { refuseIfTooLarge } from '../generate/request.js';
import { writeYaml } from '../lab/write-yaml.js';
import type { Graph } from './graph.js';
import { labNetwork, networkSections, partCount } from './lab-network.js';
import { isMininetForm, mininetForm } from './mininet-forms.js';
import { Notes } from './notes.js';
import { readSource } from './read-source.js';
import { withTraffic } from './traffic.js';

export interface ImportOptions {
  /** As for `mn --topo`. */
  readonly topo?: string;
  readonly switches?: 'lan' | 'router';
  readonly traffic?: boolean;
}

export interface Conversion {
  readonly text: string;
  /** What was dropped or guessed, a line for each. */
  readonly notes: readonly string[];
}

/** `source` is a file, or one of Mininet's own topologies. Throws an `InputError` for a wrong one. */
export function importLab(source: string | undefined, options: ImportOptions = {}): Conversion {
  const notes = new Notes();
  const graph = readGraph(source, options.topo, notes);
  const imported = labNetwork(options.switches === 'router' ? allRouted(graph) : graph, notes);
  if (imported.nodes.length === 0) {
    const message = `${source ?? options.topo}: there is no router, and no host on a link`;
    throw new InputError([message, ...notes.lines()].join('\n'));
  }
  const parts = partCount(imported);
  if (parts > 1) notes.guessed(`nothing to join the network's ${parts} unconnected parts`);

  const { network, sections } = options.traffic
    ? withTraffic(imported, notes)
    : { network: imported, sections: {} };
  refuseIfTooLarge(network.nodes.length, network.edges.length);
  const name = network.name || undefined;
  const text = writeYaml({ name, ...networkSections(network, notes), ...sections }).trimStart();
  return { text, notes: notes.lines() };
}

function readGraph(source: string | undefined, topo: string | undefined, notes: Notes): Graph {
  if (source === undefined) {
    if (topo !== undefined) return mininetForm(topo);
    throw new InputError("Give a file, or one of Mininet's topologies, such as tree,depth=2.");
  }
  const isForm = topo === undefined && isMininetForm(source) && !existsSync(source);
  return isForm ? mininetForm(source) : readSource(source, topo, notes);
}

function allRouted(graph: Graph): Graph {
  const nodes = graph.nodes.map((node) =>
    node.kind === 'switch' ? { ...node, kind: 'router' as const } : node,
  );
  return { ...graph, nodes };
}
