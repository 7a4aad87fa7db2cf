/** The nftables rules that switch what comes from one terminal. */
import { address } from '../../../../agents/core/address.js';
import type { CellPolicer, CircuitRule, Terminal } from '../../../../agents/core/cells.js';
import { CONTROL_TOS } from '../../../../agents/core/traffic-control.js';
import { compare, type Rule, type Step } from '../../../linux/nftables-rules.js';
import { matchesOf } from '../nftables/classifier.js';
import { UNTAGGED } from './labels.js';

const FIRST_GROUP = address('224.0.0.0');

export function chainFor(
  from: Terminal,
  rules: readonly CircuitRule[],
  ifindexOf: (to: Terminal) => number,
): Rule[] {
  const copies = (terminals: readonly Terminal[], flag: number): Step[] =>
    terminals.flatMap((to): Step[] => [
      { do: 'mark', value: 'vci' in to ? to.vci + flag : 0 },
      { do: 'mirror', ifindex: ifindexOf(to) },
    ]);
  const mayGoUntagged =
    'vci' in from ? compare('mark', '==', from.vci + UNTAGGED) : compare('tos', '>=', CONTROL_TOS);
  return rules.flatMap(({ when, to, alsoTo = [], isReserved, policer }) => {
    const deserving = [
      ...(isReserved ? [] : [mayGoUntagged]),
      ...(policer ? [limit(policer)] : []),
    ];
    const ending: Step[] = [...copies(alsoTo, 0), { do: 'drop' }];
    return conditionsOf(when).flatMap((conditions) => [
      [...conditions, ...deserving, ...copies(to, UNTAGGED), ...ending],
      [...conditions, ...copies(to, 0), ...ending],
    ]);
  });
}

/** Any one of the lists may hold. */
function conditionsOf(when: CircuitRule['when']): Rule[] {
  if (when === undefined) return [[]];
  if (when === 'multicast') return [[compare('destination', '>=', FIRST_GROUP)]];
  return 'flow' in when ? matchesOf(when.flow) : [[compare('nextHop', '==', when.nextHop)]];
}

function limit({ cellsPerSecond, burstCells, pduCells }: CellPolicer): Step {
  const burst = Math.floor(burstCells / pduCells);
  return { do: 'limit', counts: 'packets', amount: cellsPerSecond, seconds: pduCells, burst };
}
