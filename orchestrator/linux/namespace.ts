/**
 * Network namespaces that have no name: only descriptors hold them, so they vanish with the
 * process, however it ends. Entering one moves the calling thread alone.
 */
import { openSync, readFileSync } from 'node:fs';
import { checked, libc } from './libc.js';

const CLONE_NEWNET = 0x40000000;
const OWN_NAMESPACE = '/proc/thread-self/ns/net';
const CAPABILITY = { netAdmin: 12n, netRaw: 13n, sysAdmin: 21n } as const;

/** Where this thread began. Node closes it when the thread ends. */
const home = openCurrentNamespace();

/** Whether this process can make namespaces, set them up, and come back from them. */
export function mayCreateNamespaces(): boolean {
  const [, hex = '0'] = /^CapEff:\s*(\w+)/m.exec(readFileSync('/proc/self/status', 'utf8')) ?? [];
  const isCapable = Object.values(CAPABILITY).every((bit) => (BigInt(`0x${hex}`) >> bit) & 1n);
  return isCapable && libc.setns(home, CLONE_NEWNET) === 0;
}

/** A new descriptor of the namespace that this thread is in. */
export function openCurrentNamespace(): number {
  return openSync(OWN_NAMESPACE, 'r');
}

/** Gives the new namespace's descriptor. */
export function createNamespace(): number {
  checked(libc.unshare(CLONE_NEWNET), 'create a network namespace');
  try {
    return openCurrentNamespace();
  } finally {
    goHome();
  }
}

/** A socket made by `work` stays in the namespace. `work` must not be asynchronous. */
export function inNamespace<Result>(namespace: number, work: () => Result): Result {
  checked(libc.setns(namespace, CLONE_NEWNET), 'enter a network namespace');
  try {
    return work();
  } finally {
    goHome();
  }
}

function goHome(): void {
  checked(libc.setns(home, CLONE_NEWNET), 'return from a network namespace');
}
