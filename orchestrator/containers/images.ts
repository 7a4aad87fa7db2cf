import { posix } from 'node:path';
import { createInterface } from 'node:readline';
import { z } from 'zod';
import { InputError, MachineError, messageOf } from '../errors.js';
import { type Daemon, DockerError, HTTP } from './daemon.js';

const imageDetails = z.object({ Id: z.string() });

/** One line of the answer to `POST /images/create`. `id` names a layer. */
const pullMessage = z.object({
  errorDetail: z.object({ message: z.string().optional() }).nullish(),
  /** The older form of `errorDetail`, which newer daemons leave out. */
  error: z.string().optional(),
  status: z.string().optional(),
  id: z.string().optional(),
  progressDetail: z
    .object({ current: z.number().optional(), total: z.number().optional() })
    .nullish(),
});

/** The total grows as the downloads of more layers begin. */
export interface PullProgress {
  readonly image: string;
  readonly doneBytes: number;
  readonly totalBytes: number;
}

export interface PullOptions {
  readonly signal: AbortSignal;
  onPull(progress: PullProgress): void;
}

/** Gives the image's id, which outlasts a move of its tag. Nothing if interrupted. */
export async function obtainImage(
  daemon: Daemon,
  image: string,
  options: PullOptions,
): Promise<string | undefined> {
  const known = await idOf(daemon, image);
  if (known !== undefined) return known;
  try {
    await pull(daemon, image, options);
    const pulled = await idOf(daemon, image);
    if (pulled === undefined) throw new Error('the download ended early');
    return pulled;
  } catch (cause) {
    if (options.signal.aborted) return undefined;
    const reason = cause instanceof DockerError ? cause.reason : messageOf(cause);
    const problem = `Docker has no image ${image}, and could not pull it: ${reason}`;
    const remedy = `Check the name, or build or load the image. If it needs a login, run \`docker pull ${image}\` first.`;
    throw new MachineError(`${problem}\n${remedy}`, { cause });
  }
}

async function idOf(daemon: Daemon, image: string): Promise<string | undefined> {
  const invalid = new InputError(`${image} is not a valid name for an image.`);
  // The name becomes part of a URL's path, and the daemon redirects a path that is not tidy.
  if (posix.normalize(`${image}/`) !== `${image}/`) throw invalid;
  try {
    return imageDetails.parse(await daemon.get(`inspect ${image}`, `/images/${image}/json`)).Id;
  } catch (error) {
    if (error instanceof DockerError && error.status === HTTP.notFound) return undefined;
    throw error instanceof DockerError && error.status === HTTP.badRequest ? invalid : error;
  }
}

async function pull(daemon: Daemon, image: string, { signal, onPull }: PullOptions): Promise<void> {
  const layers = new Map<string, { current: number; total: number }>();
  const report = (): void => {
    const sum = (key: 'current' | 'total'): number =>
      [...layers.values()].reduce((bytes, layer) => bytes + layer[key], 0);
    onPull({ image, doneBytes: sum('current'), totalBytes: sum('total') });
  };
  report();
  // A download takes as long as it takes, so only the user's interruption ends it.
  const input = await daemon.ask('pull', () => daemon.client.pull(image, { abortSignal: signal }));
  for await (const line of createInterface({ input })) {
    if (line.trim() === '') continue;
    const message = pullMessage.parse(JSON.parse(line));
    const { errorDetail, error, status, id = '', progressDetail } = message;
    if (errorDetail || error !== undefined) {
      throw new Error(errorDetail?.message ?? error ?? 'it gave no reason');
    }
    const { current = 0, total = layers.get(id)?.total ?? 0 } = progressDetail ?? {};
    if (status === 'Downloading') layers.set(id, { current, total: Math.max(current, total) });
    else if (status === 'Download complete') layers.set(id, { current: total, total });
    else continue;
    report();
  }
}
