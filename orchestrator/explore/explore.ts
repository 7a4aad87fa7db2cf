/**
 * The way into this folder. For each seed, `schedule.ts` adds faults to a `subject`'s timeline,
 * `trial-lab.ts` makes a lab of that with the invariants as its checks, and `trial.ts` runs it.
 */
import { errorOf, type Failure } from '../run/failure.js';
import { WorkerProcess } from '../worker-process.js';
import type { Subject } from './subject.js';
import type { Shrunk } from './tasks.js';
import type { Invariant } from './trial-lab.js';
import type { Reply, Task } from './worker.js';

export interface Finding extends Shrunk {
  /** Every schedule that broke this invariant. The first is the one that was shrunk. */
  readonly seeds: readonly number[];
}

/** Its processes last from one lab to the next, and so stay warm. */
export class Explorer {
  private readonly workers: readonly WorkerProcess<Task, Reply>[];

  constructor(jobs: number) {
    const module = new URL('./worker.js', import.meta.url);
    const onDeath = (text: string): Reply => ({ failure: { kind: 'machine', text } });
    this.workers = Array.from({ length: jobs }, () => new WorkerProcess(module, onDeath));
  }

  /** Tries `count` seeds from the lab's own. The result does not depend on the number of workers. */
  async explore(subject: Subject, count: number, onTried: () => void): Promise<Finding[]> {
    const tries = Array.from({ length: count }, (_, n) => ({
      subject,
      seed: subject.plan.seed + n,
    }));
    const seedsByInvariant = new Map<Invariant, number[]>();
    for (const [index, { broken }] of (await this.perform(tries, onTried)).entries()) {
      if (broken === undefined) continue;
      const seeds = seedsByInvariant.get(broken) ?? [];
      seedsByInvariant.set(broken, seeds);
      seeds.push(subject.plan.seed + index);
    }
    const firsts = [...seedsByInvariant].map(([broken, [seed = 0]]) => ({ subject, seed, broken }));
    return (await this.perform(firsts)).flatMap(({ shrunk }) =>
      shrunk ? { ...shrunk, seeds: seedsByInvariant.get(shrunk.invariant) ?? [] } : [],
    );
  }

  /** What is under way is dropped, and `explore` gives what it has. */
  async stop(): Promise<void> {
    await Promise.all(this.workers.map((worker) => worker.stop()));
  }

  private async perform(tasks: readonly Task[], onDone = (): void => {}): Promise<Reply[]> {
    const replies: Reply[] = tasks.map(() => ({}));
    const queue = tasks.entries();
    const drain = async (worker: WorkerProcess<Task, Reply>): Promise<void> => {
      for (const [index, task] of queue) {
        const reply = worker.isStopped ? {} : await worker.perform(task);
        if (worker.isStopped) return;
        if (reply.failure) throw errorOf(placed(reply.failure, task));
        replies[index] = reply;
        onDone();
      }
    };
    await Promise.all(this.workers.map(drain));
    return replies;
  }
}

function placed({ kind, text }: Failure, { subject, seed }: Task): Failure {
  return { kind, text: kind === 'input' ? text : `${subject.plan.name}, seed ${seed}: ${text}` };
}
