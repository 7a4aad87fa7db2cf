/** Finds out what the kernel has by trying it, in a namespace where that harms nothing. */
import { MachineError } from '../../errors.js';
import { NO_CLASS, setClassFilter } from '../../linux/class-filters.js';
import { addHtb } from '../../linux/htb.js';
import { SystemError } from '../../linux/libc.js';
import { LOOPBACK_IFINDEX } from '../../linux/links.js';
import { kernelHasMroute } from '../../linux/mroute.js';
import { Netlink, type Request } from '../../linux/netlink.js';
import { commit, Table } from '../../linux/nftables.js';
import type { Step } from '../../linux/nftables-rules.js';
import {
  emulate,
  PASS,
  removeFilters,
  removeRootQueue,
  setFilters,
} from '../../linux/traffic-control.js';
import type { ForwardingName } from '../engine.js';
import { MAX_MROUTE_INTERFACES } from './mroute/mroute-table.js';
import type { Site } from './site.js';

const NEEDS = {
  mroute: 'CONFIG_IP_MROUTE, CONFIG_IP_PIMSM_V2 and the modules sch_ingress and cls_bpf',
  nftables: 'CONFIG_NF_TABLES_IPV4 and the modules nft_dup_ipv4, nft_log and nfnetlink_log',
} as const;

const PROBE = 'testbed_probe';
const ANY_LIMIT: Step = { do: 'limit', counts: 'packets', amount: 1, seconds: 1, burst: 1 };

/** The back end that was asked for, or else mroute where the kernel has it. */
export function chooseForwarding(site: Site, asked: ForwardingName | undefined): ForwardingName {
  if (asked !== 'nftables' && hasMroute(site)) return 'mroute';
  if (asked !== 'mroute' && hasNftablesForwarding(site)) return 'nftables';
  const problem = asked
    ? `This kernel cannot forward by ${asked}, which needs ${NEEDS[asked]}.`
    : `This kernel has neither mroute (${NEEDS.mroute}) nor nftables (${NEEDS.nftables}).`;
  const remedy = asked ? 'Leave out --forwarding, and the testbed chooses.' : 'Use --engine sim.';
  throw new MachineError(`${problem}\n${remedy}`);
}

/** A router with more interfaces than mroute takes uses nftables, if it may and can. */
export function forwardingForRouter(
  site: Site,
  router: { readonly name: string; readonly interfaceCount: number },
  chosen: ForwardingName,
  asked: ForwardingName | undefined,
): ForwardingName {
  if (chosen === 'nftables' || router.interfaceCount <= MAX_MROUTE_INTERFACES) return chosen;
  if (asked === undefined && hasNftablesForwarding(site)) return 'nftables';
  throw new MachineError(
    `${router.name} has ${router.interfaceCount} interfaces, and mroute can take ` +
      `${MAX_MROUTE_INTERFACES} of them. nftables has no such limit, but ` +
      (asked ? '--forwarding rules it out.' : `this kernel lacks it (${NEEDS.nftables}).`),
  );
}

/** It is the same in every namespace, so the kernel is asked once. */
let policer: 'act_police' | 'nftables' | undefined;

export function choosePolicer(site: Site): NonNullable<typeof policer> {
  if (!policer && hasPoliceAction(site)) policer = 'act_police';
  if (!policer && hasNftablesLimit(site)) policer = 'nftables';
  if (policer) return policer;
  throw new MachineError(
    'This kernel cannot police a reservation. That needs the modules sch_htb and cls_bpf, with ' +
      'act_police or with nft_limit and CONFIG_NF_TABLES_IPV4.\nLoad them, or use --engine sim.',
  );
}

/** Agents add a circuit's rules in mid-run, where a refusal would look like their own fault. */
export function requireCircuits(site: Site): void {
  const table = new Table(PROBE, 'netdev');
  const switching: Step[] = [ANY_LIMIT, { do: 'mirror', ifindex: LOOPBACK_IFINDEX }];
  const requests = [table.addIngressChain('lo'), ...table.replaceRules('ingress', [switching])];
  if (takesTable(site, table, requests)) return;
  throw new MachineError(
    'This kernel cannot switch the circuits of an ATM cloud. That needs CONFIG_NF_TABLES_NETDEV ' +
      'and the modules nft_dup_netdev and nft_limit.\n' +
      'Load them with `sudo modprobe -a nft_dup_netdev nft_limit`. If the kernel was built ' +
      "without them, as WSL2's is, use another kernel or --engine sim.",
  );
}

export function hasNetem(site: Site): boolean {
  const harmless = emulate(LOOPBACK_IFINDEX, { delayMs: 0, jitterMs: 0, lossRatio: 0 });
  return succeeds(() => site.configure([harmless, removeRootQueue(LOOPBACK_IFINDEX)]));
}

function hasMroute(site: Site): boolean {
  const filters = setFilters(LOOPBACK_IFINDEX, { ingress: PASS, egress: PASS });
  return (
    site.enter(kernelHasMroute) &&
    succeeds(() => site.configure([...filters, ...removeFilters(LOOPBACK_IFINDEX)]))
  );
}

function hasPoliceAction(site: Site): boolean {
  const harmless = { bytesPerSecond: 1, depthBytes: 1, minPacketBytes: 1, maxPacketBytes: 1 };
  const filter = setClassFilter(LOOPBACK_IFINDEX, 1, NO_CLASS, harmless);
  const queue = addHtb(LOOPBACK_IFINDEX, 0);
  return succeeds(() => site.configure([queue, filter, removeRootQueue(LOOPBACK_IFINDEX)]));
}

function hasNftablesForwarding(site: Site): boolean {
  const table = new Table(PROBE);
  const forwarding: Step[] = [
    { do: 'duplicate', ifindex: LOOPBACK_IFINDEX },
    { do: 'count', counter: PROBE },
    { do: 'log', prefix: PROBE },
  ];
  return takesTable(site, table, [
    table.addHookChain('input'),
    table.addCounter(PROBE),
    ...table.replaceRules('input', [forwarding]),
  ]);
}

function hasNftablesLimit(site: Site): boolean {
  const table = new Table(PROBE);
  const requests = [table.addHookChain('input'), ...table.replaceRules('input', [[ANY_LIMIT]])];
  return takesTable(site, table, requests);
}

/** One transaction makes the table and removes it, so no packet meets its rules. */
function takesTable(site: Site, table: Table, contents: readonly Request[]): boolean {
  return succeeds(() => {
    const netlink = site.open(() => new Netlink('netfilter'));
    commit(netlink, [...table.reset(), ...contents, ...table.remove()]);
  });
}

function succeeds(attempt: () => void): boolean {
  try {
    attempt();
    return true;
  } catch (error) {
    if (error instanceof SystemError && error.code !== 'EMFILE') return false;
    throw error;
  }
}
