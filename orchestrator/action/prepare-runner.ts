/** What only root can do for the kernel engine. The labs themselves never run as root. */
import { execa } from 'execa';

/** From Ubuntu 24.04 on, it leaves an ordinary user's namespace with no rights. */
const RESTRICTION = 'kernel.apparmor_restrict_unprivileged_userns';

/** A user namespace cannot be relied on to load these when it first needs them. */
const MODULES = [
  ...['veth', 'bridge', 'vxlan', 'sch_htb', 'sch_netem', 'sch_ingress', 'cls_bpf', 'act_police'],
  ...['nf_tables', 'nft_limit', 'nft_dup_ipv4', 'nft_dup_netdev', 'nft_log', 'nfnetlink_log'],
];

const quietly = execa({ reject: false, stdin: 'ignore' });

/** Gives the function that puts the restriction back. */
export async function prepareRunner(warn: (text: string) => void): Promise<() => Promise<void>> {
  const restrict = async (value: string): Promise<boolean> => {
    const { failed, stderr, shortMessage } =
      await quietly`sudo -n sysctl -w ${RESTRICTION}=${value}`;
    if (failed) warn(`Cannot set ${RESTRICTION} to ${value}: ${stderr || shortMessage}`);
    return !failed;
  };
  // A missing module matters only to a lab that needs it, and that lab's error names it.
  await quietly`sudo -n modprobe -a -q ${MODULES}`;
  const { stdout } = await quietly`sysctl -n ${RESTRICTION}`;
  const wasLifted = stdout === '1' && (await restrict('0'));
  return async () => {
    if (wasLifted) await restrict('1');
  };
}
