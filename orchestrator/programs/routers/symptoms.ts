/** Failures that FRR and pimd share, each known by a line of the daemon's log. */
import type { Symptom } from './daemon.js';

export function lacksMroute(pattern: RegExp): Symptom {
  return {
    pattern,
    problem: 'cannot route multicast on this kernel',
    remedy:
      'It needs a kernel with CONFIG_IP_MROUTE and CONFIG_IP_PIMSM_V2, as distributions ship. ' +
      '`testbed doctor` shows what this one has.',
  };
}

export function rejectsConfiguration(pattern: RegExp, version: string): Symptom {
  return {
    pattern,
    problem: 'rejected its configuration',
    remedy:
      `The configuration is beside the log, and is written for ${version}. Change the setting in ` +
      'the lab, or start the daemon on a file of your own with `run: { command: [...] }`.',
  };
}
