/** The process of a live lab. It outlives `testbed up`, and ends on `down` or on a signal. */
import { once } from 'node:events';
import { InterruptedError } from '../errors.js';
import { failureOf } from '../run/failure.js';
import { isPrivileged } from '../run/launch.js';
import { userNamespaceRefused } from '../run/remedies.js';
import { type Progress, type Release, releaseAll } from '../run/run-lab.js';
import type { Ending, Handlers } from './calls.js';
import { type ControlSocket, serve } from './control-socket.js';
import type { FromLab, ToLab } from './launch.js';
import { LiveLab } from './live-lab.js';
import { fileOf, forget } from './registry.js';

const ending = new AbortController();
const givingUp = new AbortController();
let control: ControlSocket | undefined;
const end = (): void => {
  ending.abort();
  // A lab that never came up has nothing to judge.
  if (!control) givingUp.abort(new InterruptedError());
};
for (const name of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(name, end);
// Until the lab is up, nobody but `testbed up` knows of it.
process.on('disconnect', end);

const [order] = await once(process, 'message');
const ended = keepLab(order);
try {
  await ended;
} catch (error) {
  const failure = failureOf(error);
  console.error(failure.text);
  await tell({ type: 'failure', failure });
  process.exitCode = 1;
}
await Promise.race([control?.settle(), new Promise((resolve) => setTimeout(resolve, 1000))]);
process.exit();

/** After a failure the lab stays listed, so that `down` can say what happened. */
async function keepLab({ plan, record, forwarding }: ToLab): Promise<Ending> {
  if (!(await isPrivileged())) throw userNamespaceRefused('its user namespace has no rights');
  const releases: Release[] = [];
  const live = async (): Promise<Ending> => {
    const { signal } = ending;
    const onProgress = (progress: Progress): void => void tell({ type: 'progress', progress });
    const options = {
      engine: 'kernel',
      forwarding,
      folder: record.folder,
      signal,
      cutOff: givingUp.signal,
      onProgress,
    } as const;
    const lab = await LiveLab.start(plan, options, releases);
    givingUp.signal.throwIfAborted();
    control = await serve(fileOf(record, 'socket'), handlersFor(lab));
    process.off('disconnect', end);
    await tell({ type: 'up', warnings: lab.started.unready });
    return lab.live();
  };
  const outcome = await live()
    .finally(() => releaseAll(releases))
    .catch((error: unknown) => {
      if (error instanceof InterruptedError) forget(record);
      throw error;
    });
  forget(record);
  return outcome;
}

function handlersFor(lab: LiveLab): Handlers {
  return {
    status: async () => lab.status(),
    amend: (amendOrder) => lab.amend(amendOrder),
    entrance: async (node) => lab.entrance(node),
    tables: (node) => lab.tables(node),
    down: () => {
      end();
      return ended;
    },
  };
}

async function tell(message: FromLab): Promise<void> {
  if (process.connected) await new Promise((resolve) => process.send?.(message, resolve));
}
