/** The process of one node. It starts inside the node's namespace, and ends only by being killed. */
import { kernelInterfaces } from '../../engines/kernel/ifindexes.js';
import { RealTime } from '../../engines/kernel/real-time.js';
import { currentSite } from '../../engines/kernel/site.js';
import { NetworkState } from '../../engines/network-state.js';
import { MachineError, messageOf } from '../../errors.js';
import { type Action, itemAt } from '../../lab/plan.js';
import { Descriptors } from '../../linux/descriptors.js';
import { Doorbell } from '../../linux/doorbell.js';
import { SocketSet } from '../../linux/socket-set.js';
import { withRemedy } from '../remedies.js';
import { RunningNode } from '../running-node.js';
import { TrailingNode } from '../trailing-node.js';
import { type FromNode, HEARTBEAT_MS, type NodeOrder, type ToNode } from './messages.js';

/** A node's agents, with a copy of the network's state that follows the lab's. */
class IsolatedNode {
  private readonly network: NetworkState;
  private readonly device: TrailingNode;
  private readonly node: RunningNode;
  private readonly doorbell = new Doorbell();

  constructor({ plan, node: index, life, history, forwarding, hasUser }: NodeOrder) {
    const planned = itemAt(plan.nodes, index);
    const network = new NetworkState(plan);
    for (const action of history) network.apply(action);
    const descriptors = new Descriptors();
    const sockets = new SocketSet();
    const time = new RealTime(sockets);
    sockets.add(this.doorbell.fd, () => {});
    this.network = network;
    this.device = new TrailingNode({
      kind: planned.kind,
      address: planned.address,
      interfaces: kernelInterfaces(planned, network),
      site: currentSite(descriptors),
      sockets,
      descriptors,
      forwarding,
      hasUser,
    });
    this.node = new RunningNode(planned, life, {
      plan,
      network,
      engine: { timers: time.timers, devices: { [index]: this.device } },
      logEvent: (event) => tell({ type: 'event', event }),
      reportFault: (place, error) => tell({ type: 'fault', place, error: portable(error) }),
    });
    // A rejection ends the process, with its stack on standard error.
    void time.runUntil(Number.POSITIVE_INFINITY, () => false);
  }

  async obey(message: ToNode): Promise<void> {
    if (message.type === 'start') this.node.start();
    if (message.type === 'follow') this.follow(message.action);
    if (message.type === 'tell-missing')
      tell({ type: 'missing', lines: this.node.whatIsMissing() });
    if (message.type === 'tell-tables')
      this.node.peekAtTables((tables) => tell({ type: 'tables', tables }));
    if (message.type === 'conclude') {
      const report = await this.node.conclude();
      tell({ type: 'report', report: { ...report, socketDrops: this.device.drops() } });
    }
    // The agents may have set a timer that is due before the loop means to wake.
    this.doorbell.ring();
  }

  private follow(action: Action): void {
    this.network.apply(action);
    if (action.type === 'set-link' && action.mtu !== undefined) this.device.updateMtus();
    this.node.follow(action);
  }
}

let isolated: IsolatedNode | undefined;

// The lab may have died before this process asked to die with it.
process.on('disconnect', () => process.exit());
process.on('message', (message: ToNode) => {
  if (message.type === 'create') isolated = create(message.order);
  else void isolated?.obey(message);
});

function create(order: NodeOrder): IsolatedNode | undefined {
  try {
    const node = new IsolatedNode(order);
    tell({ type: 'listening' });
    setInterval(() => tell({ type: 'heartbeat' }), HEARTBEAT_MS);
    return node;
  } catch (thrown) {
    const error = withRemedy(thrown);
    if (!(error instanceof MachineError)) throw error;
    tell({ type: 'machine-error', text: error.message });
    return undefined;
  }
}

function tell(message: FromNode): void {
  process.send?.(message, () => {});
}

/** An agent may throw something that cannot cross to another process. */
function portable(error: unknown): Error {
  const stack = error instanceof Error ? error.stack : undefined;
  return Object.assign(new Error(messageOf(error)), { stack });
}
