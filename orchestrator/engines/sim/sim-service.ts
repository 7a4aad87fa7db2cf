import type { PlannedService } from '../../lab/plan.js';
import type { Target } from './arrivals.js';
import type { SimClasses } from './sim-classes.js';
import { DropTailQueue, isControl } from './sim-queue.js';
import type { VirtualTime } from './virtual-time.js';

type Priority = keyof PlannedService['queuePackets'];
type Job = () => void;

/**
 * RFC 2490 3.3.3: a router serves the packets that arrive one at a time. Control traffic goes first,
 * then reserved traffic, then best effort, and none interrupts a packet that is being served.
 */
export class SimService {
  private readonly queues: Readonly<Record<Priority, DropTailQueue<Job>>> = {
    control: new DropTailQueue(),
    reserved: new DropTailQueue(),
    bestEffort: new DropTailQueue(),
  };
  private current: Job | undefined;

  constructor(
    private readonly planned: PlannedService,
    private readonly classes: SimClasses,
    private readonly time: VirtualTime,
  ) {}

  /** Calls `onServed` later, unless the packet's queue is full. */
  add(packet: Uint8Array, onServed: Job): void {
    const priority = this.priorityOf(packet);
    this.queues[priority].add(onServed, this.planned.queuePackets[priority]);
    if (!this.current) this.serveNext();
  }

  clear(): void {
    while (this.take());
    this.current = undefined;
  }

  private serveNext(): void {
    const job = this.take();
    this.current = job;
    if (!job) return;
    this.time.after(1000 / this.planned.packetsPerSecond, this.served, job);
  }

  private readonly served: Target<Job> = {
    arrive: (job) => {
      if (this.current !== job) return;
      job();
      this.serveNext();
    },
  };

  private take(): Job | undefined {
    const { control, reserved, bestEffort } = this.queues;
    return control.take() ?? reserved.take() ?? bestEffort.take();
  }

  private priorityOf(packet: Uint8Array): Priority {
    if (isControl(packet)) return 'control';
    return this.classes.classifies(packet) ? 'reserved' : 'bestEffort';
  }
}
