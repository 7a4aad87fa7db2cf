/** `testbed capture`. It reads the trace as it grows, so a slow reader costs the lab nothing. */
import { type FileHandle, open } from 'node:fs/promises';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { InputError } from '../errors.js';
import { itemAt } from '../lab/plan.js';
import { unknownWord } from '../lab/words.js';
import { RUN_FILES } from '../run/run-folder.js';
import { BLOCK_HEADER_BYTES, PACKET_OFFSET } from '../trace/pcapng-format.js';
import { type TracedLink, traceHeader } from '../trace/trace-writer.js';
import { ask } from './control-socket.js';
import { isAlive, type LabRecord } from './registry.js';

/** Well above the largest block. */
const CHUNK_BYTES = 1024 * 1024;
const POLL_INTERVAL_MS = 50;

/** A pcapng of these links, or of all: what they have carried so far, and on until the lab ends. */
export async function* followTrace(
  lab: LabRecord,
  names: readonly string[],
): AsyncGenerator<Buffer> {
  const { links, hasNoTrace } = await ask(lab, 'status', undefined);
  if (hasNoTrace) throw new InputError('This lab keeps no trace. Bring it up with --trace all.');
  const chosen = chooseLinks(links, names);
  const newIndexes = new Map(chosen.map((link, index) => [link, index]));
  const file = await open(join(lab.folder, RUN_FILES.trace));
  try {
    yield traceHeader(chosen.map((link) => itemAt(links, link)));
    for await (const blocks of blocksOf(file, traceHeader(links).length, () => isAlive(lab))) {
      const kept = blocks.filter((block) => {
        const index = newIndexes.get(block.readUInt32LE(PACKET_OFFSET.interface));
        if (index !== undefined) block.writeUInt32LE(index, PACKET_OFFSET.interface);
        return index !== undefined;
      });
      if (kept.length > 0) yield Buffer.concat(kept);
    }
  } finally {
    await file.close();
  }
}

function chooseLinks(links: readonly TracedLink[], names: readonly string[]): number[] {
  const all = links.map((link) => link.name);
  return [...new Set(names.length > 0 ? names : all)].map((name) => {
    if (all.includes(name)) return all.indexOf(name);
    throw new InputError(unknownWord('link', name, all));
  });
}

/** The blocks are valid until the next ones are asked for. */
async function* blocksOf(
  file: FileHandle,
  start: number,
  mayGrow: () => boolean,
): AsyncGenerator<Buffer[]> {
  const buffer = Buffer.alloc(CHUNK_BYTES);
  for (let position = start; ; ) {
    const isLast = !mayGrow();
    const { bytesRead } = await file.read(buffer, 0, CHUNK_BYTES, position);
    const blocks = wholeBlocks(buffer.subarray(0, bytesRead));
    position += blocks.reduce((sum, block) => sum + block.length, 0);
    if (blocks.length > 0) yield blocks;
    else if (isLast) return;
    else await setTimeout(POLL_INTERVAL_MS);
  }
}

function wholeBlocks(bytes: Buffer): Buffer[] {
  const blocks: Buffer[] = [];
  for (let offset = 0; offset + BLOCK_HEADER_BYTES <= bytes.length; ) {
    const end = offset + bytes.readUInt32LE(offset + 4);
    if (end > bytes.length || end < offset + PACKET_OFFSET.data) break;
    blocks.push(bytes.subarray(offset, end));
    offset = end;
  }
  return blocks;
}
