import { randomUUID } from 'node:crypto';
import { mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

/**
 * Finds what one run leaves behind. A namespace lasts only while a process or a mount holds it, and
 * the links inside go with it.
 */
export class Watch {
  private readonly mark = randomUUID();
  private readonly folder = mkdtempSync(join(tmpdir(), 'testbed-watch-'));
  private readonly before = new Set(linksAndNamespaces());

  /** Start the run with these. Whatever it starts in turn inherits them. */
  get options(): { env: NodeJS.ProcessEnv } {
    return { env: { ...process.env, TMPDIR: this.folder, TESTBED_SOAK_MARK: this.mark } };
  }

  /** Called once, when the run has ended. */
  leftovers(): string[] {
    const files = readdirSync(this.folder).map((name) => `the file ${join(this.folder, name)}`);
    if (files.length === 0) rmSync(this.folder, { recursive: true });
    const processes = readdirSync('/proc')
      .filter((pid) => /^\d+$/.test(pid) && procFile(pid, 'environ').includes(this.mark))
      .map((pid) => `process ${pid}, ${procFile(pid, 'cmdline').replaceAll('\0', ' ')}`);
    const others = linksAndNamespaces().filter((each) => !this.before.has(each));
    return [...processes, ...others, ...files];
  }
}

function linksAndNamespaces(): string[] {
  const links = procFile('self', 'net/dev').match(/\S+(?=:)/g) ?? [];
  const mounts = procFile('self', 'mounts').match(/(?<=^nsfs )\S+/gm) ?? [];
  return [
    ...links.map((name) => `the link ${name}`),
    ...mounts.map((path) => `the namespace at ${path}`),
  ];
}

/** Empty for a process that has ended, or is another user's. */
function procFile(pid: string, name: string): string {
  try {
    return readFileSync(`/proc/${pid}/${name}`, 'utf8');
  } catch {
    return '';
  }
}
