import type { Policer } from '../../../../agents/core/traffic-control.js';
import { classHandle } from '../../../linux/htb.js';
import { Netlink } from '../../../linux/netlink.js';
import { commit, Table } from '../../../linux/nftables.js';
import { compare, type Rule, type Step } from '../../../linux/nftables-rules.js';
import { matchesOf } from '../nftables/classifier.js';
import type { Site } from '../site.js';
import type { PlacedClass, Policers } from './kernel-classes.js';

const TABLE = new Table('testbed_classes');

/** Rules in postrouting send a packet to its class's chain, where a limit sets its priority. */
export class NftablesPolicers implements Policers {
  private readonly netlink: Netlink;
  private readonly classes = new Map<number, PlacedClass>();

  /** A node's process that was killed has left its table. */
  constructor(site: Site) {
    this.netlink = site.open(() => new Netlink('netfilter'));
    commit(this.netlink, [...TABLE.reset(), TABLE.addHookChain('postrouting')]);
  }

  set(placed: PlacedClass): void {
    const before = this.classes.get(placed.number);
    this.classes.set(placed.number, placed);
    const chain = chainOf(placed);
    // A new limit would start with a full bucket, which a change of filter has not earned.
    const isSame = JSON.stringify(before?.policer) === JSON.stringify(placed.policer);
    commit(this.netlink, [
      ...(isSame ? [] : [TABLE.addChain(chain), ...TABLE.replaceRules(chain, [policing(placed)])]),
      ...TABLE.replaceRules('postrouting', this.classifying()),
    ]);
  }

  remove(placed: PlacedClass): void {
    this.classes.delete(placed.number);
    commit(this.netlink, [
      ...TABLE.replaceRules('postrouting', this.classifying()),
      TABLE.deleteChain(chainOf(placed)),
    ]);
  }

  private classifying(): Rule[] {
    return [...this.classes.values()].flatMap((placed) => {
      const leaving = compare('outgoing', '==', placed.ifindex);
      const jump: Step = { do: 'jump', chain: chainOf(placed) };
      return matchesOf(placed.classifier).map((matches) => [leaving, ...matches, jump]);
    });
  }
}

function chainOf({ number }: PlacedClass): string {
  return `class_${number}`;
}

function policing({ number, policer }: PlacedClass): Rule {
  return [
    compare('length', '<=', policer.maxPacketBytes),
    limitFor(policer),
    { do: 'classify', handle: classHandle(number) },
    { do: 'accept' },
  ];
}

/**
 * A limit in bytes always holds a second's worth, whatever the depth. One in packets has no such
 * floor, and is exact when all packets count as one size.
 */
function limitFor({ bytesPerSecond, depthBytes, minPacketBytes, maxPacketBytes }: Policer): Step {
  const rate = Math.ceil(bytesPerSecond);
  if (minPacketBytes < maxPacketBytes) {
    const burst = Math.max(0, Math.ceil(depthBytes - rate));
    return { do: 'limit', counts: 'bytes', amount: rate, seconds: 1, burst };
  }
  const burst = Math.max(1, Math.floor(depthBytes / maxPacketBytes));
  return { do: 'limit', counts: 'packets', amount: rate, seconds: maxPacketBytes, burst };
}
