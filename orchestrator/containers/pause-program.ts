/**
 * A Linux program that only sleeps. It is assembled here because an image may hold no `sleep`, no
 * shell and no C library, and the machine no compiler.
 */

export const PAUSE_PATH = '/testbed-pause';

const X64 = {
  elfMachine: 62,
  instructions: [
    'b822000000', // mov eax, 34: pause
    '0f05', // syscall
    'ebf7', // jmp to the mov
  ],
};

/** It has no `pause`, but `ppoll` does the same with the zeros that a new process's registers hold. */
const ARM64 = {
  elfMachine: 183,
  instructions: [
    '280980d2', // mov x8, 73: ppoll
    '010000d4', // svc 0
    'ffffff17', // b to the svc
  ],
};

const LOAD_ADDRESS = 0x400000;
const ELF_HEADER_BYTES = 64;
const PROGRAM_HEADER_BYTES = 56;
const TAR_BLOCK_BYTES = 512;

/** The program at `PAUSE_PATH`, in the form in which Docker copies files into a container. */
export function pauseArchive(): Buffer {
  const program = pauseProgram(process.arch);
  // POSIX's ustar format: a header, one block of content, and two empty blocks for the end.
  const archive = Buffer.alloc(4 * TAR_BLOCK_BYTES);
  const octal = (value: number): string => value.toString(8).padStart(6, '0');
  archive.write(PAUSE_PATH.slice(1), 0);
  archive.write(octal(0o755), 100); // mode
  archive.write(octal(program.length), 124); // size
  archive.write(' '.repeat(8), 148); // chksum, as it counts in its own sum
  archive.write('0', 156); // typeflag: a regular file
  archive.write('ustar\u000000', 257); // magic and version
  archive.write(`${octal(archive.reduce((sum, byte) => sum + byte, 0))}\0`, 148);
  program.copy(archive, TAR_BLOCK_BYTES);
  return archive;
}

/** A static executable of one segment, with the field names of elf(5). */
function pauseProgram(processor: NodeJS.Architecture): Buffer {
  const { elfMachine, instructions } = processor === 'arm64' ? ARM64 : X64;
  const code = Buffer.from(instructions.join(''), 'hex');
  const codeOffset = ELF_HEADER_BYTES + PROGRAM_HEADER_BYTES;

  const header = Buffer.alloc(ELF_HEADER_BYTES);
  header.write('\x7fELF\x02\x01\x01', 0); // e_ident: 64 bits, little-endian, version 1
  header.writeUInt16LE(2, 16); // e_type: ET_EXEC
  header.writeUInt16LE(elfMachine, 18); // e_machine
  header.writeUInt32LE(1, 20); // e_version
  header.writeUInt32LE(LOAD_ADDRESS + codeOffset, 24); // e_entry
  header.writeUInt32LE(ELF_HEADER_BYTES, 32); // e_phoff
  header.writeUInt16LE(ELF_HEADER_BYTES, 52); // e_ehsize
  header.writeUInt16LE(PROGRAM_HEADER_BYTES, 54); // e_phentsize
  header.writeUInt16LE(1, 56); // e_phnum

  const segment = Buffer.alloc(PROGRAM_HEADER_BYTES);
  segment.writeUInt32LE(1, 0); // p_type: PT_LOAD
  segment.writeUInt32LE(5, 4); // p_flags: PF_R and PF_X
  segment.writeUInt32LE(LOAD_ADDRESS, 16); // p_vaddr
  segment.writeUInt32LE(codeOffset + code.length, 32); // p_filesz
  segment.writeUInt32LE(codeOffset + code.length, 40); // p_memsz
  segment.writeUInt32LE(0x10000, 48); // p_align: the largest page
  return Buffer.concat([header, segment, code]);
}
