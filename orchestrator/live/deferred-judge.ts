import { appendFileSync, closeSync, createReadStream, openSync, unlinkSync } from 'node:fs';
import { join } from 'node:path';
import type { ClosingFacts } from '../checks/evidence.js';
import { Judge, type Judgement } from '../checks/judge.js';
import type { Witness } from '../checks/witness.js';
import { replay, SocketRecorder, type SocketReport } from '../engines/kernel/socket-records.js';
import { known } from '../lab/network.js';
import type { Plan } from '../lab/plan.js';
import type { RunJudge } from '../run/run-lab.js';
import { framed, unframed } from './framing.js';

/**
 * A judge needs the whole plan, which a live lab has only when it goes down. Until then, what the
 * hosts' sockets did waits on the disk, as the frames do in the trace. The file has no name, so that
 * it goes with the process.
 */
export class DeferredJudge extends SocketRecorder implements RunJudge {
  private readonly fd: number;
  private readonly witness: Witness;
  private timeZeroMs = 0;
  private judge: Judge | undefined;

  constructor(folder: string, witness: Witness) {
    const path = join(folder, '.socket-records');
    const fd = openSync(path, 'w+');
    unlinkSync(path);
    super((report) => appendFileSync(fd, framed(report)));
    this.fd = fd;
    this.witness = witness;
  }

  /** Call when the traffic has stopped, and before the first frame. */
  async begin(plan: Plan): Promise<void> {
    this.flush();
    this.judge = new Judge(plan, undefined, this.witness);
    this.judge.timeZero(this.timeZeroMs);
    const file = createReadStream('', { fd: this.fd, start: 0, autoClose: false });
    for await (const report of unframed<SocketReport>(file)) replay(report, this.judge);
  }

  timeZero(timeMs: number): void {
    this.timeZeroMs = timeMs;
  }

  frame(link: number, timeMs: number, bytes: Uint8Array): void {
    known(this.judge).frame(link, timeMs, bytes);
  }

  /** These three serve only the checks of `expect`, which a live lab does not have. */
  event(): void {}
  reserved(): void {}
  switched(): void {}

  conclude(facts: ClosingFacts): Judgement {
    return known(this.judge).conclude(facts);
  }

  close(): void {
    closeSync(this.fd);
  }
}
