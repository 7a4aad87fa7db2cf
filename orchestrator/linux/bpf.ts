/** Classic BPF programs, built from conditions and verdicts. */
import { addressOf } from './libc.js';
import { SOL_SOCKET, setOption } from './socket.js';

export type Program = readonly Buffer[];

const CODE = {
  loadWord: 0x20,
  loadHalf: 0x28,
  loadByte: 0x30,
  loadMemory: 0x60,
  store: 0x02,
  jump: 0x05,
  return: 0x06,
} as const;
const JUMP_IF = { '==': 0x15, '>': 0x25, '>=': 0x35, '&': 0x45 } as const;
const ANCILLARY = 0xfffff000;
const SO_ATTACH_FILTER = 26;

export const LOAD = {
  word: (offset: number): Buffer => instruction(CODE.loadWord, offset),
  half: (offset: number): Buffer => instruction(CODE.loadHalf, offset),
  byte: (offset: number): Buffer => instruction(CODE.loadByte, offset),
  memory: (slot: number): Buffer => instruction(CODE.loadMemory, slot),
  packetType: instruction(CODE.loadWord, ANCILLARY + 4),
  ifindex: instruction(CODE.loadWord, ANCILLARY + 8),
  mark: instruction(CODE.loadWord, ANCILLARY + 20),
} as const;

/** A socket filter's verdicts. */
export const KEEP: Program = verdict(0x40000);
export const IGNORE: Program = verdict(0);

export function verdict(value: number): Program {
  return [instruction(CODE.return, value)];
}

export function store(load: Buffer, slot: number): Program {
  return [load, instruction(CODE.store, slot)];
}

/** Runs `block` if the loaded value compares so. Without a verdict there, the program goes on. */
export function when(
  load: Buffer,
  relation: keyof typeof JUMP_IF,
  value: number,
  block: Program,
): Program {
  const test = instruction(JUMP_IF[relation], value, 1);
  return [load, test, instruction(CODE.jump, block.length), ...block];
}

/** Replaces the socket's filter in one step. */
export function attachFilter(fd: number, program: Program): void {
  // The program lies behind the `sock_fprog` that points to it, which keeps it alive.
  const memory = Buffer.concat([Buffer.alloc(16), ...program]);
  memory.writeUInt16LE(program.length, 0);
  memory.writeBigUInt64LE(addressOf(memory) + 16n, 8);
  setOption(fd, SOL_SOCKET, SO_ATTACH_FILTER, memory.subarray(0, 16));
}

function instruction(code: number, operand: number, skipIfTrue = 0): Buffer {
  const bytes = Buffer.allocUnsafe(8).fill(0);
  bytes.writeUInt16LE(code, 0);
  bytes.writeUInt8(skipIfTrue, 2);
  bytes.writeUInt32LE(operand, 4);
  return bytes;
}
