import { codeOf, MachineError, MORE_DESCRIPTORS, messageOf, shortageOf } from '../errors.js';

export const USE_VIRTUAL_TIME = 'With --engine sim, labs run in virtual time on any machine.';

const MISSING_FEATURE =
  'This kernel lacks that feature, or has not loaded it: try `sudo modprobe` with the module named.';

/** What to do when the kernel refuses a system call of ours, by the error's code. */
const KERNEL_REMEDIES: Readonly<Record<string, string>> = {
  EPERM: 'Run the command with sudo, or the container with --privileged.',
  ENOENT: MISSING_FEATURE,
  EOPNOTSUPP: MISSING_FEATURE,
  ENOTSUP: MISSING_FEATURE,
  EPROTONOSUPPORT: MISSING_FEATURE,
  EAFNOSUPPORT: MISSING_FEATURE,
  ENOPROTOOPT: 'This kernel is too old for that: use a newer one.',
  ENOSPC: 'Raise the sysctl user.max_net_namespaces.',
  ENOMEM: 'Free some memory, or make the lab smaller.',
  ENOBUFS: 'Raise the sysctls net.core.optmem_max and net.ipv4.neigh.default.gc_thresh3.',
  EMSGSIZE: 'Raise the sysctl net.core.wmem_max.',
  EMFILE: MORE_DESCRIPTORS,
};

/** Turns an error that the machine is to blame for into one that says so. Others pass as they are. */
export function withRemedy(error: unknown): unknown {
  const isFromKernel = error instanceof Error && error.name === 'SystemError';
  const problem = 'This machine cannot run the lab';
  if (!isFromKernel) return shortageOf(error, problem) ?? error;
  const remedy = KERNEL_REMEDIES[codeOf(error) ?? ''];
  if (remedy === undefined) return error;
  const lines = [`${problem}: ${messageOf(error)}`, remedy, USE_VIRTUAL_TIME];
  return new MachineError(lines.join('\n'), { cause: error });
}

export function userNamespaceRefused(refusal: string): MachineError {
  return new MachineError(
    [
      `This machine does not let an ordinary user make network namespaces (${refusal}).`,
      'Any one of these helps:',
      '  - run the command with sudo;',
      '  - on Ubuntu 24.04 and later, lift the AppArmor restriction:',
      '      sudo sysctl kernel.apparmor_restrict_unprivileged_userns=0',
      '  - elsewhere, see that user.max_user_namespaces and kernel.unprivileged_userns_clone are',
      '    not 0, and that a container is started with --privileged;',
      '  - add --engine sim, which runs the lab in virtual time and needs no privilege.',
    ].join('\n'),
  );
}
