/** What an FRR was built to use, from what `zebra --version` prints. */
import { posix } from 'node:path';

/** Compiled in, and partly beyond the reach of flags. Ubuntu's AppArmor profiles allow no others. */
export interface FrrFolders {
  readonly configuration: string;
  readonly sockets: string;
  readonly state: string;
}

export interface FrrBuild {
  readonly folders: FrrFolders;
  /** Whether zebra wants a mgmtd, and that would keep to `folders`. */
  readonly usesMgmtd: boolean;
}

const PACKAGED: FrrFolders = {
  configuration: '/etc/frr',
  sockets: '/run/frr',
  state: '/var/lib/frr',
};

const FIRST_MAJOR_WITH_MGMTD = 10;

export function frrBuildOf(versionText: string): FrrBuild {
  const major = Number(/ version (\d+)/.exec(versionText)?.[1]);
  const [, configureWords] = versionText.split('configured with:');
  return major >= FIRST_MAJOR_WITH_MGMTD && configureWords !== undefined
    ? { folders: configuredFolders(configureWords), usesMgmtd: true }
    : { folders: PACKAGED, usesMgmtd: false };
}

/** As under "system paths" in FRR 10's configure.ac, which drops an `/frr` that it is given. */
function configuredFolders(words: string): FrrFolders {
  const given = new Map(
    [...words.matchAll(/'--(\w+)(?:=|' ')([^']*)'/g)].map(([, name, value]) => [name, value]),
  );
  const prefix = given.get('prefix') ?? '/usr/local';
  const option = (name: string, byDefault: string): string =>
    (given.get(name) ?? byDefault).replace(/\$\{?prefix\}?/, prefix).replace(/\/+$/, '');
  const etc = option('sysconfdir', `${prefix}/etc`).replace(/\/frr$/, '');
  const local = option('localstatedir', `${prefix}/var`).replace(/(\/run)?\/frr$/, '');
  return {
    configuration: posix.join('/', etc, 'frr'),
    sockets: posix.join('/', option('runstatedir', `${local}/run`), 'frr'),
    state: posix.join('/', local, 'lib/frr'),
  };
}
