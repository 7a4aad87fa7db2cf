import { readFileSync } from 'node:fs';
import { codeOf } from '../errors.js';

/** In `/proc/PID/stat`, counted from the field after the command's name: see proc(5). */
const STAT_FIELD = { state: 0, startTime: 19 } as const;

/** Tells a process from a later one with the same id. Nothing once it has ended. */
export function startTicksOf(pid: number): string | undefined {
  try {
    const stat = readFileSync(`/proc/${pid}/stat`, 'utf8');
    const fields = stat.slice(stat.lastIndexOf(')') + 2).split(' ');
    const isZombie = fields[STAT_FIELD.state] === 'Z';
    return isZombie ? undefined : fields[STAT_FIELD.startTime];
  } catch (error) {
    if (codeOf(error) === 'ENOENT' || codeOf(error) === 'ESRCH') return undefined;
    throw error;
  }
}
