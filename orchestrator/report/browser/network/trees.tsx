/** Each flow's tree, as arrows beside one another on the links that carry it. */
import type { JSX } from 'preact';
import type { History, Hop } from '../../history/history.js';
import { SERIES_COUNT, seriesClass } from '../format.js';
import type { Point } from './layout.js';
import type { LayerProps } from './links.js';
import { between, pathThrough } from './scene.js';

const LANE = { roomy: { gap: 5, head: 6 }, dense: { gap: 3, head: 3.5 } } as const;

/** With more flows than colours, all take one colour, and one arrow where they go together. */
export function hasColourForEach({ flows }: History): boolean {
  return flows.length <= SERIES_COUNT;
}

export function colourOf(history: History, flow: number): string {
  return seriesClass(hasColourForEach(history) ? flow : 0);
}

export function Trees(props: LayerProps): JSX.Element {
  const { history, scene, moment } = props;
  const size = LANE[scene.isRoomy ? 'roomy' : 'dense'];
  const reached = new Set([
    ...moment.hops.map(({ flow, from }) => `${flow} ${from}`),
    ...[...moment.members].flatMap(([flow, hosts]) => hosts.map((host) => `${flow} ${host}`)),
  ]);
  const lanesByLink = new Map<number, Map<string, Hop[]>>();
  for (const hop of moment.hops) {
    const lanes = lanesByLink.get(hop.link) ?? new Map<string, Hop[]>();
    const key = `${colourOf(history, hop.flow)} ${hop.from} ${hop.isTunnelled}`;
    lanesByLink.set(hop.link, lanes.set(key, [...(lanes.get(key) ?? []), hop]));
  }

  // One path for each look keeps a large network quick.
  const looks = new Map<string, { lines: string; heads: string }>();
  for (const [link, lanes] of lanesByLink) {
    const middle = scene.middles[link];
    const ends = history.links[link]?.ends ?? [];
    for (const [lane, hops] of [...lanes.values()].entries()) {
      const [hop] = hops;
      if (!hop || !middle) continue;
      // Every node of a LAN hears a frame. The arrows go to those that want it or pass it on.
      const targets = ends.filter(
        ({ node, address }) =>
          node !== hop.from &&
          (ends.length === 2 ||
            hops.some(
              ({ flow }) => reached.has(`${flow} ${node}`) || history.flows[flow]?.to === address,
            )),
      );
      const aside =
        (lane - (lanes.size - 1) / 2) * size.gap * (ends[0]?.node === hop.from ? 1 : -1);
      const name = `${colourOf(history, hop.flow)} ${hop.isTunnelled ? 'tunnelled' : 'native'}`;
      const look = looks.get(name) ?? { lines: '', heads: '' };
      looks.set(name, look);
      const source = scene.nodes[hop.from ?? -1];
      if (source) look.lines += lineBeside(source, middle, aside);
      for (const target of targets.flatMap(({ node }) => scene.nodes[node] ?? [])) {
        look.lines += lineBeside(middle, target, aside);
        look.heads += arrowhead(
          middle,
          target,
          ends.length > 2 ? 0.5 : 0.1 + 0.12 * (lane % 3),
          aside,
          size.head,
        );
      }
    }
  }
  return (
    <g class="trees">
      {[...looks].map(([name, { lines, heads }]) => (
        <g class={name}>
          <path class="flow" d={lines} />
          <path class="solid" d={heads} />
        </g>
      ))}
    </g>
  );
}

function lineBeside(from: Point, to: Point, aside: number): string {
  return pathThrough([between(from, to, 0, aside), between(from, to, 1, aside)]);
}

function arrowhead(from: Point, to: Point, share: number, aside: number, size: number): string {
  const reach = size / (Math.hypot(to.x - from.x, to.y - from.y) || 1);
  const corners = [
    between(from, to, share - reach, aside - size),
    between(from, to, share + reach, aside),
    between(from, to, share - reach, aside + size),
  ];
  return `${pathThrough(corners)}Z`;
}
