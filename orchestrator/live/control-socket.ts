/** Both ends of a lab's Unix socket. A connection carries one call and its answer. */
import { once } from 'node:events';
import { chmodSync } from 'node:fs';
import { connect, createServer, type Socket } from 'node:net';
import { codeOf, InputError, MachineError } from '../errors.js';
import { quote } from '../lab/words.js';
import { errorOf, type Failure, failureOf } from '../run/failure.js';
import type { Calls, Handlers } from './calls.js';
import { framed, unframed } from './framing.js';
import { fileOf, isAlive, type LabRecord } from './registry.js';

/** Only `down` has no limit: judging takes as long as the trace is. */
const PATIENCE_MS = 30_000;

interface Call<Name extends keyof Calls = keyof Calls> {
  readonly name: Name;
  readonly argument: Calls[Name]['argument'];
}

type Reply<Answer> = { readonly answer: Answer } | { readonly failure: Failure };

export interface ControlSocket {
  /** Returns when every call under way has had its answer. */
  settle(): Promise<void>;
}

export async function serve(path: string, handlers: Handlers): Promise<ControlSocket> {
  const underWay = new Set<Promise<void>>();
  const converse = async (socket: Socket): Promise<void> => {
    for await (const call of unframed<Call>(socket)) {
      const answered = replyTo(call, handlers).then((reply) => send(socket, reply));
      underWay.add(answered);
      await answered.finally(() => underWay.delete(answered));
    }
  };
  const server = createServer((socket) => {
    // A caller that has gone, or that makes no sense, is no harm to the lab.
    converse(socket).catch(() => socket.destroy());
  });
  await once(server.listen(path), 'listening');
  chmodSync(path, 0o600);
  return { settle: async () => void (await Promise.allSettled(underWay)) };
}

export async function ask<Name extends keyof Calls>(
  lab: LabRecord,
  name: Name,
  argument: Calls[Name]['argument'],
): Promise<Calls[Name]['answer']> {
  const socket = await connectTo(lab);
  if (name !== 'down') socket.setTimeout(PATIENCE_MS, () => socket.destroy(silence(lab)));
  socket.write(framed({ name, argument }));
  try {
    for await (const reply of unframed<Reply<Calls[Name]['answer']>>(socket)) {
      if ('failure' in reply) throw errorOf(reply.failure);
      return reply.answer;
    }
  } catch (error) {
    if (codeOf(error) !== 'ECONNRESET' && codeOf(error) !== 'EPIPE') throw error;
  }
  throw new MachineError(`${quote(lab.name)} ended before it answered. See: testbed down`);
}

async function connectTo(lab: LabRecord): Promise<Socket> {
  const socket = connect(fileOf(lab, 'socket'));
  try {
    await once(socket, 'connect');
    return socket;
  } catch (cause) {
    const name = quote(lab.name);
    if (isAlive(lab)) throw new InputError(`${name} is still starting, or going down.`, { cause });
    throw new InputError(`The process of ${name} has died. See what is left with: testbed down`);
  }
}

async function replyTo<Name extends keyof Calls>(
  { name, argument }: Call<Name>,
  handlers: Handlers,
): Promise<Reply<unknown>> {
  try {
    return { answer: await handlers[name](argument) };
  } catch (error) {
    return { failure: failureOf(error) };
  }
}

function send(socket: Socket, reply: Reply<unknown>): Promise<void> {
  return new Promise((resolve) => socket.write(framed(reply), () => resolve()));
}

function silence({ name, pid }: LabRecord): MachineError {
  return new MachineError(
    `${quote(name)} does not answer: its process, ${pid}, is stopped or far behind.`,
  );
}
